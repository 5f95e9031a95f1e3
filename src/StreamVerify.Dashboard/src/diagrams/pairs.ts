import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { groupsOf, numberIn, numbersIn, textIn, type Row } from "../api/table";
import { diagonal, guide, middle, plot, span, squarePlot, tips } from "../charts/plot";
import type { Figure, LegendEntry } from "../page/figure";
import { formatCompact } from "../page/format";
import { dark } from "../page/theme";
import type { Drawing, Family } from "./renderer";

const band = "M-7,-5H7V5H-7Z";
export const stroke = "M-7,-1.2H7V1.2H-7Z";

/** Forecast against observation, on equal axes around the diagonal. */
function againstDiagonal({ canvas, axis }: Drawing, values: number[], marks: Plot.Markish[], [x, y] = ["Forecast", "Observed"]) {
  const domain = span(values);
  return squarePlot(canvas, { x: { domain, label: axis(x) }, y: { domain, label: axis(y) }, marks: [marks, diagonal(canvas, domain)] });
}

/** Colours for counts, in classes that grow by a constant factor. */
function countColours({ rows, canvas }: Drawing): { fill: (row: Row) => string; legend: LegendEntry[]; legendTitle: string } {
  const most = d3.max(numbersIn(rows, "n")) ?? 1;
  const steps = d3
    .range(12)
    .flatMap((power) => (most >= 300 ? [10 ** power] : [10 ** power, 3 * 10 ** power]))
    .filter((step) => step <= most);
  const shade = (share: number) => d3.interpolateViridis(canvas.palette === dark ? 0.25 + 0.75 * share : 0.85 * (1 - share));
  const colours = d3.quantize(shade, Math.max(2, steps.length));
  return {
    fill: (row) => colours[d3.bisectRight(steps, numberIn(row, "n")) - 1] ?? "none",
    legend: steps.map((step, index) => ({ label: `${formatCompact(step)}+`, colour: colours[index] ?? "none" })),
    legendTitle: "Pairs",
  };
}

function scatter(drawing: Drawing): Figure {
  const rows = d3.sort(drawing.rows, (row) => numberIn(row, "n"));
  const { fill, ...legend } = countColours(drawing);
  const marks = [Plot.dot(rows, { x: "forecast", y: "observed", fill, r: 2.6 }), tips(rows, "forecast", "observed")];
  return { plots: [againstDiagonal(drawing, numbersIn(rows, "forecast", "observed"), marks)], ...legend };
}

function jointHistogram(drawing: Drawing): Figure {
  const { rows } = drawing;
  const { fill, ...legend } = countColours(drawing);
  const cell = { x1: "forecast_lower", x2: "forecast_upper", y1: "observed_lower", y2: "observed_upper" };
  const marks = [Plot.rect(rows, { ...cell, fill, inset: 0.4 }), tips(rows, middle(cell.x1, cell.x2), middle(cell.y1, cell.y2))];
  return { plots: [againstDiagonal(drawing, numbersIn(rows, ...Object.values(cell)), marks)], ...legend };
}

function quantileQuantile(drawing: Drawing): Figure {
  const { rows, styles } = drawing;
  const at = { x: "forecast", y: "observed" };
  const marks = [
    Plot.line(rows, { ...at, ...styles.line, strokeWidth: 1.2 }),
    Plot.dot(rows, { ...at, ...styles.dot, r: 2 }),
    tips(rows, at.x, at.y),
  ];
  return { plots: [againstDiagonal(drawing, numbersIn(rows, at.x, at.y), marks)], legend: styles.legend(rows) };
}

const quantileLegend = (colour: string): LegendEntry[] => [
  { label: "median", colour, shape: stroke },
  { label: "25 to 75%", colour: `${colour}80`, shape: band },
  { label: "10 to 90%", colour: `${colour}33`, shape: band },
];

function conditionalQuantiles(drawing: Drawing): Figure {
  const { rows, styles } = drawing;
  const x = middle("lower", "upper");
  const fill = styles.colour(rows[0] ?? {});
  const marks = [
    Plot.areaY(rows, { x, y1: "q10", y2: "q90", fill, fillOpacity: 0.2 }),
    Plot.areaY(rows, { x, y1: "q25", y2: "q75", fill, fillOpacity: 0.38 }),
    Plot.line(rows, { x, y: "median", stroke: fill, strokeWidth: 2, marker: "dot" }),
    tips(rows, x, "median"),
  ];
  const labels: [string, string] = rows[0]?.given === "forecast" ? ["Forecast", "Observed"] : ["Observed", "Forecast"];
  return {
    plots: [againstDiagonal(drawing, numbersIn(rows, "lower", "upper", "q10", "q90"), marks, labels)],
    legend: quantileLegend(fill),
  };
}

function boxPlot({ rows, canvas, styles, axis }: Drawing): Figure {
  const { palette } = canvas;
  const colour = (row: Row) => (row.series === "observed" ? palette.muted : styles.colour(row));
  const y = (row: Row) => `${textIn(row, "model")}, ${textIn(row, "series")}`;
  const panel = (own: Row[], label: string, zero: boolean) =>
    plot(canvas, {
      height: 50 + 28 * own.length,
      marginTop: 8,
      marginLeft: Math.min(canvas.width / 2, 14 + 6.2 * (d3.max(rows, (row) => y(row).length) ?? 0)),
      x: { label: axis(label), grid: true, nice: true },
      y: { type: "band", domain: own.map(y), label: null, grid: false, padding: 0.3 },
      marks: [
        zero ? Plot.ruleX([0], guide(canvas)) : null,
        Plot.ruleY(own, { y, x1: "min", x2: "max", stroke: colour }),
        Plot.barX(own, { y, x1: "q10", x2: "q90", fill: colour, insetTop: 7, insetBottom: 7 }),
        Plot.barX(own, { y, x1: "q25", x2: "q75", fill: colour, rx: 2 }),
        Plot.tickX(own, { y, x: "median", stroke: palette.ink, strokeWidth: 2 }),
        tips(own, "median", y),
      ],
    });
  const isError = (row: Row) => row.series === "error";
  const legend = [
    { label: "median", colour: palette.ink, shape: "M-1,-6H1V6H-1Z" },
    { label: "25 to 75%", colour: palette.muted, shape: band },
    { label: "10 to 90%", colour: palette.muted, shape: "M-7,-2H7V2H-7Z" },
    { label: "range", colour: palette.muted, shape: "M-7,-0.5H7V0.5H-7Z" },
  ];
  return {
    plots: [
      panel(
        rows.filter((row) => !isError(row)),
        "Value",
        false,
      ),
      panel(rows.filter(isError), "Error", true),
    ],
    legend,
  };
}

/** Two histograms on the same bins: one filled, one in outline. */
export function twoHistograms({ rows, canvas, styles }: Drawing, filled: string, outlined: string, x: string, y: Plot.ScaleOptions) {
  const outline = groupsOf(rows, "lower").flatMap(({ first }) =>
    ["lower", "upper"].map((edge) => [numberIn(first, edge), numberIn(first, outlined)]),
  );
  return plot(canvas, {
    height: 300,
    x: { label: x },
    y: { nice: true, ...y },
    marks: [
      Plot.rectY(rows, {
        x1: "lower",
        x2: "upper",
        y1: 0,
        y2: filled,
        fill: styles.colour,
        fillOpacity: 0.65,
        insetLeft: 0.5,
        insetRight: 0.5,
      }),
      Plot.line(outline, { stroke: canvas.palette.ink, strokeWidth: 1.6 }),
      Plot.ruleY([0]),
      tips(rows, middle("lower", "upper"), filled),
    ],
  });
}

function marginalHistograms(drawing: Drawing): Figure {
  const { rows, styles, canvas, axis } = drawing;
  return {
    plots: [twoHistograms(drawing, "forecast", "observed", axis("Value"), { label: "Pairs", tickFormat: formatCompact })],
    legend: [
      { label: "forecast", colour: styles.colour(rows[0] ?? {}) },
      { label: "observed", colour: canvas.palette.ink, shape: stroke },
    ],
  };
}

export const pairDiagrams: Family = {
  title: "Values",
  renderers: {
    scatter: { split: ["model"], draw: scatter },
    qq: { draw: quantileQuantile },
    box: { draw: boxPlot },
    "conditional-quantile": { split: ["model", "given"], draw: conditionalQuantiles },
    "joint-histogram": { split: ["model"], draw: jointHistogram },
    "marginal-histogram": { split: ["model"], draw: marginalHistograms },
  },
};
