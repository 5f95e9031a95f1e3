import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { numberIn, type Row } from "../api/table";
import { guide, shapeOf, squarePlot, tips } from "../charts/plot";
import type { Figure } from "../page/figure";
import { unitAxis } from "./probability";
import type { Drawing, Family } from "./renderer";

type Point = [number, number];

/** Roebber (2009). */
function performance({ rows, canvas, styles }: Drawing): Figure {
  const { palette } = canvas;
  const label = { fill: palette.muted, stroke: palette.paper, strokeWidth: 3, fontSize: 10 };
  const levels = d3.range(1, 10).map((tenths) => tenths / 10);
  const biases = [0.25, 0.5, 0.75, 1, 1.5, 2, 4];
  const equalCsi = (csi: number) =>
    d3
      .range(61)
      .map((step) => csi + (1 - csi) * (step / 60) ** 2)
      .map((sr): Point => [sr, 1 / (1 / csi + 1 - 1 / sr)]);
  const rayEnd = (bias: number): Point => (bias > 1 ? [1 / bias, 1] : [1, bias]);
  const at = { x: "success_ratio", y: "pod" };
  const chart = squarePlot(canvas, {
    x: { ...unitAxis("Success ratio (1 − FAR)"), grid: false },
    y: { ...unitAxis("Hit rate (POD)"), grid: false },
    marks: [
      Plot.frame({ stroke: palette.guide }),
      levels.map((csi) => Plot.line(equalCsi(csi), { stroke: palette.guide, strokeWidth: 1 })),
      biases.map((bias) => Plot.line([[0, 0], rayEnd(bias)], { ...guide(canvas), strokeOpacity: bias === 1 ? 1 : 0.5 })),
      Plot.text(levels, { x: (csi: number) => (2 * csi) / (1 + csi), y: (csi: number) => (2 * csi) / (1 + csi), text: String, ...label }),
      Plot.text(
        biases.filter((bias) => bias !== 1),
        {
          x: (bias: number) => 0.92 * rayEnd(bias)[0],
          y: (bias: number) => 0.92 * rayEnd(bias)[1],
          text: (bias: number) => `bias ${bias}`,
          ...label,
        },
      ),
      Plot.dot(rows, { ...at, ...styles.dot, r: 6, stroke: palette.paper, strokeWidth: 1 }),
      tips(rows, at.x, at.y),
    ],
  });
  return { plots: [chart], legend: styles.legend(rows) };
}

/** Taylor (2001), with each model's standard deviation divided by that of its own observations, since their cases may differ. */
function taylor({ rows: all, canvas, styles }: Drawing): Figure {
  const { palette } = canvas;
  const rows = all.filter((row) => row.pearson !== null && numberIn(row, "observed_sd") > 0);
  const ratio = (row: Row) => numberIn(row, "forecast_sd") / numberIn(row, "observed_sd");
  const polar = (radius: number, correlation: number): Point => [
    radius * correlation,
    radius * Math.sqrt(Math.max(0, 1 - correlation ** 2)),
  ];
  const placeOf = (row: Row) => polar(ratio(row), numberIn(row, "pearson"));
  const [, reach] = d3.nice(0, Math.max(1.3, 1.1 * (d3.max(rows, ratio) ?? 0)), 6);
  const isHalfCircle = rows.some((row) => numberIn(row, "pearson") < 0);
  const arc = (radius: number, centre = 0) =>
    d3
      .range(181)
      .map((degrees): Point => [centre + radius * Math.cos((degrees * Math.PI) / 180), radius * Math.sin((degrees * Math.PI) / 180)])
      .filter(([x, y]) => (isHalfCircle || x > -1e-9) && Math.hypot(x, y) <= reach + 1e-9);
  const correlations = [...(isHalfCircle ? [-0.9, -0.6, -0.3] : []), 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99];
  const radii = d3.ticks(0, reach, 4).slice(1);
  const edge = 1.1 * reach;
  const [x, y] = [(row: Row) => placeOf(row)[0], (row: Row) => placeOf(row)[1]];
  const chart = squarePlot(canvas, {
    ...(isHalfCircle && { height: (Math.min(canvas.width, 500) - 60) / 2 + 62 }),
    x: { domain: [isHalfCircle ? -edge : 0, edge], ticks: [0, ...radii], grid: false, label: "Standard deviation, forecast / observed" },
    y: { domain: [0, edge], ticks: radii, grid: false, label: null, axis: isHalfCircle ? null : "left" },
    marks: [
      correlations.map((correlation) => Plot.line([[0, 0], polar(reach, correlation)], { stroke: palette.guide, strokeWidth: 0.7 })),
      radii.map((radius) => Plot.line(arc(radius, 1), { ...guide(canvas), strokeOpacity: 0.6 })),
      [1, reach].map((radius) => Plot.line(arc(radius), { stroke: palette.muted, strokeWidth: 1 })),
      Plot.line(
        [
          [isHalfCircle ? -reach : 0, isHalfCircle ? 0 : reach],
          [0, 0],
          [reach, 0],
        ],
        { stroke: palette.muted, strokeWidth: 1 },
      ),
      Plot.text(
        correlations.map((correlation) => polar(1.045 * reach, correlation)),
        { text: correlations.map(String) },
      ),
      Plot.text([polar(1.15 * reach, 0.707)], { text: ["Correlation"], rotate: 45 }),
      Plot.dot([[1, 0]], { symbol: "star", r: 6, fill: palette.ink }),
      Plot.dot(rows, { x, y, ...styles.dot, r: 6, stroke: palette.paper, strokeWidth: 1 }),
      tips(rows, x, y),
    ],
  });
  return { plots: [chart], legend: [...styles.legend(all), { label: "observed", colour: palette.ink, shape: shapeOf(d3.symbolStar) }] };
}

export const summaryDiagrams: Family = { title: "Summaries", renderers: { performance: { draw: performance }, taylor: { draw: taylor } } };
