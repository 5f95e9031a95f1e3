import type { Palette } from "./theme";

/** What a chart is drawn on. */
export interface Canvas {
  width: number;
  palette: Palette;
}

export interface LegendEntry {
  label: string;
  colour: string;
  /** An SVG path around the origin, in a box 14 units wide; a square by default. */
  shape?: string;
  hollow?: boolean;
}

/** Plots one above the other, under one legend. */
export interface Figure {
  plots: SVGSVGElement[];
  legend: LegendEntry[];
  legendTitle?: string;
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

export function swatch({ colour, shape = "M-6,-6H6V6H-6Z", hollow }: LegendEntry): SVGSVGElement {
  const paint: Record<string, string | number> = hollow ? { fill: "none", stroke: colour, "stroke-width": 1.6 } : { fill: colour };
  return svg("svg", { width: 14, height: 14, viewBox: "-7 -7 14 14", "aria-hidden": "true" }, svg("path", { d: shape, ...paint }));
}
