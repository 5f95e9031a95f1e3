import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { distinct, numberIn, textIn, textsIn, type Row } from "../api/table";
import type { Canvas, LegendEntry } from "../page/figure";
import { formatNumber, words } from "../page/format";
import type { Glossary } from "./glossary";

const symbols = [d3.symbolCircle, d3.symbolSquare, d3.symbolDiamond, d3.symbolTriangle, d3.symbolCross, d3.symbolStar, d3.symbolWye];

export const shapeOf = (symbol: d3.SymbolType): string => d3.symbol(symbol, 62)() ?? "";

/** Each model keeps one colour and one symbol in every chart. */
export function modelStyles(glossary: Glossary, { palette }: Canvas) {
  const place = (model: string) => Math.max(0, glossary.catalog.models.indexOf(model));
  const colourOf = (model: string) => palette.series[place(model) % palette.series.length] ?? palette.ink;
  const symbolOf = (model: string) => symbols[place(model) % symbols.length] ?? d3.symbolCircle;
  const entry = (model: string): LegendEntry => ({ label: model, colour: colourOf(model), shape: shapeOf(symbolOf(model)) });
  const colour = (row: Row) => colourOf(textIn(row, "model"));
  return {
    entry,
    colour,
    legend: (rows: Row[]) => textsIn(rows, "model").map(entry),
    line: { z: "model", stroke: colour, strokeWidth: 1.8 },
    dot: { fill: colour, symbol: (row: Row) => symbolOf(textIn(row, "model")), r: 3.2 },
  };
}

const axis = { labelArrow: "none", tickSize: 3 } as const;

export function plot({ width, palette }: Canvas, { x, y, ...options }: Plot.PlotOptions): SVGSVGElement {
  const axes = options.projection ? {} : { x: { ...axis, labelAnchor: "center", ...x } as const, y: { ...axis, grid: true, ...y } };
  const style = { fontSize: "11px", color: palette.ink };
  const margins = { marginLeft: 46, marginRight: 14, marginTop: 24, marginBottom: 38 };
  return Plot.plot({ width, height: 260, figure: false, style, ...margins, ...axes, ...options }) as SVGSVGElement;
}

/** A plot whose frame is square, for axes that share a scale. */
export function squarePlot(canvas: Canvas, options: Plot.PlotOptions): SVGSVGElement {
  const width = Math.min(canvas.width, 500);
  return plot(
    { ...canvas, width },
    { height: width + 2, ...options, x: { grid: true, ticks: width / 70, ...options.x }, y: { ticks: width / 70, ...options.y } },
  );
}

export const guide = ({ palette }: Canvas) => ({ stroke: palette.muted, strokeWidth: 1, strokeDasharray: "4 3" });

export const diagonal = (canvas: Canvas, [low, high]: [number, number]) =>
  Plot.line(
    [
      [low, low],
      [high, high],
    ],
    guide(canvas),
  );

/** Round limits around the values, even if there are none or all are the same. */
export function span(values: number[]): [number, number] {
  const [low = 0, high = 1] = d3.extent(values);
  return low === high ? [low - 1, high + 1] : d3.nice(low, high, 10);
}

/** A row in words, for a tooltip. */
export const describe = (row: Row): string =>
  Object.entries(row)
    .filter(([column, cell]) => cell !== null && column !== "variable")
    .map(([column, cell]) => `${words(column)}: ${typeof cell === "number" ? formatNumber(cell) : String(cell)}`)
    .join("\n");

export const tips = (rows: Row[], x: Plot.ChannelValue, y: Plot.ChannelValue, title: (row: Row) => string = describe) =>
  Plot.tip(rows, Plot.pointer({ x, y, title, lineWidth: 28 }));

export const middle = (lower: string, upper: string) => (row: Row) => (numberIn(row, lower) + numberIn(row, upper)) / 2;

/** Labels such as "1 to 2" for the classes between ascending edges. */
export function classLabels(edges: number[]): string[] {
  const format = (edge: number | undefined) => d3.format(",.12~r")(edge ?? NaN);
  return [
    `< ${format(edges[0])}`,
    ...edges.map((edge, index) => (index === edges.length - 1 ? `≥ ${format(edge)}` : `${format(edge)} to ${format(edges[index + 1])}`)),
  ];
}

/** A time axis in UTC with a 24-hour clock. The year, if the ticks do not give it, goes into the label. */
export function timeAxis({ width }: Canvas, label: string, times: Date[]): Plot.ScaleOptions {
  const [first = new Date(0), last = first] = d3.extent(times);
  const room = Math.max(2, Math.floor(width / 85));
  const own = distinct(times.map(Number)).map((time) => new Date(time));
  const round = own.length <= room ? own : d3.utcTicks(first, last, room);
  const ticks = round.filter((_, index) => index % Math.ceil(round.length / (room + 1)) === 0);
  const isOn = (interval: d3.TimeInterval) => (time: Date) => +interval.floor(time) === +time;
  const coarse = ticks.length < 2 ? undefined : ticks.every(isOn(d3.utcYear)) ? "%Y" : ticks.every(isOn(d3.utcMonth)) ? "%b %Y" : undefined;
  const fine = ticks.some(isOn(d3.utcDay)) ? "%H:%M" : "%-d %b %H:%M";
  const years = distinct([first, last].map((time) => time.getUTCFullYear())).join(" to ");
  return {
    type: "utc",
    label: coarse ? label : `${label}, ${years}`,
    domain: [first, last],
    inset: 10,
    ticks,
    tickFormat: (time: Date) => d3.utcFormat(coarse ?? (isOn(d3.utcDay)(time) ? "%-d %b" : fine))(time),
  };
}
