import { distinct, type Cell, type Row } from "../api/table";
import { h } from "./dom";
import { svg, swatch, type Canvas, type Figure } from "./figure";
import { light } from "./theme";

const margin = 16;
const font = "system-ui, sans-serif";

function save(name: string, extension: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  const stem = name
    .replace(/[^\p{L}\p{N}_]+/gu, "-")
    .replace(/^-|-$/g, "")
    .slice(0, 100);
  h("a", { href, download: `${stem || "chart"}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** As in the API's CSV, text that a spreadsheet would run as a formula gains an apostrophe. */
function csvCell(cell: Cell | undefined): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = /^[=+\-@\t\r]/.test(cell) && !/^[+-]\d+(\.\d+)?$/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function downloadCsv(name: string, rows: Row[]): void {
  const columns = distinct(rows.flatMap((row) => Object.keys(row)));
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  save(name, "csv", "text/csv", lines.map((cells) => `${cells.map(csvCell).join(",")}\n`).join(""));
}

function textWidth(text: string, size: number): number {
  const context = document.createElement("canvas").getContext("2d");
  if (!context) return 0.6 * size * text.length;
  context.font = `${size}px ${font}`;
  return context.measureText(text).width;
}

/** The chart at a fixed size on white, with its title and legend, ready for a slide or a paper. */
export function downloadSvg(title: string, subtitle: string, draw: (canvas: Canvas) => Figure): void {
  const { plots, legend, legendTitle } = draw({ width: 760, palette: light });
  const widths = plots.map((plot) => Number(plot.getAttribute("width")));
  const width = Math.ceil(Math.max(...widths, 1.1 * textWidth(title, 16), textWidth(subtitle, 12)));
  const parts: SVGElement[] = [
    svg("text", { x: margin, y: 28, "font-size": 16, "font-weight": 600 }, title),
    svg("text", { x: margin, y: 46, fill: light.muted }, subtitle),
  ];
  let [x, y] = [margin, 56];
  if (legendTitle) {
    parts.push(svg("text", { x, y: y + 11 }, legendTitle));
    x += textWidth(legendTitle, 12) + 12;
  }
  for (const entry of legend) {
    const room = textWidth(entry.label, 12) + 34;
    if (x + room > width + margin) [x, y] = [margin, y + 18];
    parts.push(svg("g", { transform: `translate(${x},${y})` }, swatch(entry), svg("text", { x: 19, y: 11 }, entry.label)));
    x += room;
  }
  y += 22;
  for (const plot of plots) {
    parts.push(svg("g", { transform: `translate(${margin},${y})` }, plot));
    y += Number(plot.getAttribute("height"));
  }
  const size = { width: width + 2 * margin, height: y + margin };
  const style = { viewBox: `0 0 ${size.width} ${size.height}`, "font-family": font, "font-size": 12, fill: light.ink, color: light.ink };
  const sheet = svg("svg", { ...size, ...style }, svg("title", {}, title), svg("rect", { ...size, fill: light.paper }), ...parts);
  save(`${title} ${subtitle}`, "svg", "image/svg+xml", new XMLSerializer().serializeToString(sheet));
}
