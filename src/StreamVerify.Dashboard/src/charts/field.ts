import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { numberIn, type Row } from "../api/table";
import type { Card } from "../page/card";
import type { Canvas, Figure } from "../page/figure";
import { describe, plot } from "./plot";

/** As FieldPicture in the command line tool writes it. */
export interface FieldPicture {
  /** The size of the grid, in cells. */
  columns: number;
  rows: number;
  /** The cells along each side of a pixel. */
  step: number;
  /** The lower edge of each colour's class. */
  levels: number[];
  unit: string;
  /** Base64, a byte for each pixel from the south-west corner: how many levels it reaches, and the flags below. */
  forecast: string;
  observed: string;
}

const missing = 0x40;
const inRainArea = 0x80;
const noData = "#c9ced6";
const outline = "#1b2430";
const arrow = "#d55e00";

const coloursOf = ({ levels }: FieldPicture) => levels.map((_, index) => d3.interpolateYlGnBu(0.12 + (0.8 * index) / (levels.length - 1)));

function imageOf(picture: FieldPicture, pixels: string): string {
  const [width, height] = [Math.ceil(picture.columns / picture.step), Math.ceil(picture.rows / picture.step)];
  const bytes = Uint8Array.from(atob(pixels), (character) => character.charCodeAt(0));
  const colours = ["#ffffff", ...coloursOf(picture)].map((colour) => d3.rgb(colour));
  const isInside = (x: number, y: number) => x >= 0 && x < width && ((bytes[y * width + x] ?? 0) & inRainArea) !== 0;
  const image = new ImageData(width, height);
  bytes.forEach((byte, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    const isEdge = isInside(x, y) && !(isInside(x - 1, y) && isInside(x + 1, y) && isInside(x, y - 1) && isInside(x, y + 1));
    const fill = byte & missing ? d3.rgb(noData) : (colours[byte & (missing - 1)] ?? d3.rgb(noData));
    const { r, g, b } = isEdge ? d3.rgb(d3.interpolateRgb(fill, outline)(0.6)) : fill;
    image.data.set([r, g, b, 255], 4 * ((height - 1 - y) * width + x));
  });
  const surface = Object.assign(document.createElement("canvas"), { width, height });
  surface.getContext("2d")?.putImageData(image, 0, 0);
  return surface.toDataURL();
}

function drawField(picture: FieldPicture, pixels: string, areas: Row[], canvas: Canvas): Figure {
  const { columns, rows, levels, unit } = picture;
  const [left, right, top, bottom] = [46, 14, 24, 38];
  const width = Math.min(canvas.width - left - right, (640 * columns) / rows);
  const height = (width * rows) / columns;
  const at = (column: string) => (row: Row) => numberIn(row, column) + 0.5;
  const back = (column: string, shift: string) => (row: Row) => at(column)(row) - numberIn(row, shift);
  const move = { x1: at("column"), y1: at("row"), x2: back("column", "shift_x"), y2: back("row", "shift_y"), headLength: 7 };
  const chart = plot(
    { ...canvas, width: width + left + right },
    {
      height: height + top + bottom,
      x: { domain: [0, columns], label: "Column" },
      y: { domain: [0, rows], label: "Row", grid: false },
      marks: [
        Plot.image([0], { x: columns / 2, y: rows / 2, width, height, src: imageOf(picture, pixels), imageRendering: "pixelated" }),
        Plot.frame({ stroke: canvas.palette.guide }),
        Plot.arrow(areas, { ...move, stroke: "#ffffff", strokeWidth: 4.5 }),
        Plot.arrow(areas, { ...move, stroke: arrow, strokeWidth: 2, title: describe }),
        Plot.text(areas, { x: move.x1, y: move.y1, text: "area", dy: -8, fill: outline, stroke: "#ffffff", fontWeight: "bold" }),
      ],
    },
  );
  const colours = coloursOf(picture);
  const legend = [
    ...levels.map((level, index) => ({ label: `≥ ${d3.format(".3~r")(level)}`, colour: colours[index] ?? noData })),
    { label: "no data", colour: noData },
    { label: "displacement", colour: arrow, shape: "M-7,0H6M2,-4L6,0L2,4", hollow: true },
  ];
  return { plots: [chart], legend, legendTitle: unit };
}

/** The forecast beside the observed field. The rows are the matched rain areas, largest first. */
export function fieldCards(picture: FieldPicture, areas: Row[], name: string, scope: string): Card[] {
  const help = "Matched rain areas are outlined. Each arrow moves a forecast area from its centre to where it fits the observed rain best.";
  return (["forecast", "observed"] as const).map((side) => ({
    key: `${name} ${scope} ${side}`,
    title: `${side === "forecast" ? "Forecast" : "Observed"}: ${name}`,
    subtitle: scope,
    size: "half",
    help,
    rows: areas,
    draw: (canvas) => drawField(picture, picture[side], areas, canvas),
  }));
}
