import * as Plot from "@observablehq/plot";
import { numberIn, numbersIn, type Row } from "../api/table";
import { diagonal, guide, middle, plot, span, squarePlot, tips } from "../charts/plot";
import type { Figure } from "../page/figure";
import { unitCurves } from "./probability";
import type { Drawing, Family } from "./renderer";

const flat = ({ canvas }: Drawing, label: string) => [
  { label, colour: canvas.palette.muted, shape: "M-7,-0.7h5v1.4h-5ZM2,-0.7h5v1.4h-5Z" },
];

const ranks =
  (label: string) =>
  (drawing: Drawing): Figure => {
    const { rows, canvas, styles } = drawing;
    const edge = (offset: number) => (row: Row) => numberIn(row, "rank") + offset;
    const chart = plot(canvas, {
      height: 320,
      x: { label, ticks: Math.min(rows.length, canvas.width / 40), tickFormat: "d" },
      y: { label: "Share of cases", tickFormat: "~%", nice: true },
      marks: [
        Plot.rectY(rows, { x1: edge(-0.44), x2: edge(0.44), y1: 0, y2: "frequency", fill: styles.colour, fillOpacity: 0.85 }),
        Plot.ruleY([numberIn(rows[0], "expected")], { ...guide(canvas), stroke: canvas.palette.ink }),
        Plot.ruleY([0]),
        tips(rows, "rank", "frequency"),
      ],
    });
    return { plots: [chart], legend: flat(drawing, "expected") };
  };

function pit(drawing: Drawing): Figure {
  const { rows, canvas, styles } = drawing;
  const chart = plot(canvas, {
    height: 320,
    x: { label: "Level of the observation in the forecast distribution", domain: [0, 1] },
    y: { label: "Density", nice: true },
    marks: [
      Plot.rectY(rows, {
        x1: "lower",
        x2: "upper",
        y1: 0,
        y2: "density",
        fill: styles.colour,
        fillOpacity: 0.85,
        insetLeft: 1,
        insetRight: 1,
      }),
      Plot.ruleY([1], { ...guide(canvas), stroke: canvas.palette.ink }),
      Plot.ruleY([0]),
      tips(rows, middle("lower", "upper"), "density"),
    ],
  });
  return { plots: [chart], legend: flat(drawing, "expected") };
}

function multiCategoryReliability(drawing: Drawing): Figure {
  const curves = unitCurves(drawing, ["level", "Quantile level of the forecast"], ["observed_frequency", "Share of observations below"]);
  return { plots: [curves], legend: drawing.styles.legend(drawing.rows) };
}

function spreadSkill({ rows, canvas, styles, axis }: Drawing): Figure {
  const domain = span([0, ...numbersIn(rows, "spread", "rmse")]);
  const at = { x: "spread", y: "rmse" };
  const chart = squarePlot(canvas, {
    x: { domain, label: axis("Spread") },
    y: { domain, label: axis("RMSE of the ensemble mean") },
    marks: [
      diagonal(canvas, domain),
      Plot.line(rows, { ...at, ...styles.line }),
      Plot.dot(rows, { ...at, ...styles.dot }),
      tips(rows, at.x, at.y),
    ],
  });
  return { plots: [chart], legend: styles.legend(rows) };
}

export const distributionDiagrams: Family = {
  title: "Ensembles",
  renderers: {
    "rank-histogram": { split: ["model"], draw: ranks("Rank of the observation among the members") },
    "spread-skill": { draw: spreadSkill },
    "pit-histogram": { split: ["model"], draw: pit },
    "multi-category-reliability": { draw: multiCategoryReliability },
    "consistency-histogram": { split: ["model"], draw: ranks("Rank among the members of the run before") },
  },
};
