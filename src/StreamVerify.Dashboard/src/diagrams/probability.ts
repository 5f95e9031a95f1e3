import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { groupsOf, numberIn, numbersIn, textIn, type Row } from "../api/table";
import { diagonal, guide, plot, squarePlot, tips } from "../charts/plot";
import type { Figure } from "../page/figure";
import { formatCompact } from "../page/format";
import { stroke, twoHistograms } from "./pairs";
import type { Drawing, Family } from "./renderer";

export const unitAxis = (label: string | null) => ({ domain: [0, 1], label });

/** Each model's curve in the unit square, with the diagonal. */
export function unitCurves(
  { rows, canvas, styles }: Drawing,
  [x, xLabel]: [string, string],
  [y, yLabel]: [string, string],
  under?: Plot.Markish,
) {
  const sparse = groupsOf(rows, "model")
    .filter((model) => model.rows.length <= 30)
    .flatMap((model) => model.rows);
  return squarePlot(canvas, {
    x: unitAxis(xLabel),
    y: unitAxis(yLabel),
    marks: [
      under,
      diagonal(canvas, [0, 1]),
      Plot.line(rows, { x, y, ...styles.line }),
      Plot.dot(sparse, { x, y, ...styles.dot }),
      tips(rows, x, y),
    ],
  });
}

function reliability(drawing: Drawing): Figure {
  const { canvas, styles } = drawing;
  const rows = drawing.rows.filter((row) => numberIn(row, "n") > 0);
  const models = groupsOf(rows, "model");
  const baseRates = Plot.ruleY(
    models.map((model) => model.first),
    { y: "base_rate", stroke: styles.colour, strokeDasharray: "1 3" },
  );
  const curves = unitCurves(
    { ...drawing, rows },
    ["mean_probability", "Forecast probability"],
    ["observed_frequency", "Observed frequency"],
    baseRates,
  );
  const thickness = Math.min(12, 24 / models.length);
  const sharpness = plot(
    { ...canvas, width: Number(curves.getAttribute("width")) },
    {
      height: 112,
      marginTop: 32,
      marginBottom: 20,
      x: { ...unitAxis(null), ticks: 5 },
      y: { label: "Sharpness (number of forecasts)", ticks: 2, tickFormat: formatCompact, nice: true },
      marks: [
        models.map(({ rows: own }, index) => {
          const dx = thickness * (index - (models.length - 1) / 2);
          return Plot.ruleX(own, { x: "probability", y: "n", stroke: styles.colour, strokeWidth: thickness, dx });
        }),
        Plot.ruleY([0]),
      ],
    },
  );
  const dotted = { label: "base rate", colour: canvas.palette.muted, shape: "M-7,-1h2v2h-2ZM-1,-1h2v2h-2ZM5,-1h2v2h-2Z" };
  return { plots: [curves, sharpness], legend: [...styles.legend(rows), dotted] };
}

function roc(drawing: Drawing): Figure {
  const curves = unitCurves(drawing, ["pofd", "False alarm rate (POFD)"], ["pod", "Hit rate (POD)"]);
  return { plots: [curves], legend: drawing.styles.legend(drawing.rows) };
}

function economicValue({ rows, canvas, styles }: Drawing): Figure {
  const useful = rows.filter((row) => numberIn(row, "value") >= 0);
  const chart = plot(canvas, {
    height: 340,
    x: { ...unitAxis("Cost/loss ratio"), grid: true },
    y: { domain: [-0.1, 1], label: "Relative value" },
    marks: [
      Plot.ruleY([0], guide(canvas)),
      Plot.line(rows, { x: "cost_loss", y: "value", ...styles.line, clip: true }),
      tips(useful, "cost_loss", "value"),
    ],
  });
  return { plots: [chart], legend: styles.legend(rows) };
}

function discrimination(drawing: Drawing): Figure {
  const { rows, canvas, styles, glossary, axis } = drawing;
  const first: Row = rows[0] ?? {};
  const forecast = glossary.variable(textIn(first, "variable"))?.forecasts.find(({ model }) => model === first.model);
  const isProbability =
    forecast?.kinds.some((kind) => kind === "members" || kind.endsWith("probabilities")) && (d3.max(numbersIn(rows, "upper")) ?? 0) <= 1;
  const label = isProbability ? "Forecast probability" : axis("Forecast");
  return {
    plots: [twoHistograms(drawing, "given_event", "given_non_event", label, { label: "Share of cases", tickFormat: "~%" })],
    legend: [
      { label: "before events", colour: styles.colour(first) },
      { label: "before non-events", colour: canvas.palette.ink, shape: stroke },
    ],
  };
}

export const probabilityDiagrams: Family = {
  title: "Events",
  renderers: {
    reliability: { draw: reliability },
    roc: { draw: roc },
    "roc-continuous": { draw: roc },
    "roc-efi": { draw: roc },
    "economic-value": { draw: economicValue },
    discrimination: { split: ["model"], draw: discrimination },
  },
};
