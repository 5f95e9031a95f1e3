import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { distinct, numberIn, numbersIn, textIn, textsIn, type Row } from "../api/table";
import { describe, guide, plot, tips } from "../charts/plot";
import type { Figure } from "../page/figure";
import type { Drawing, Family } from "./renderer";

function scaleAxis(rows: Row[], label: string): Plot.ScaleOptions {
  const scales = distinct(numbersIn(rows, "scale"));
  return { type: "log", base: 2, label, ticks: scales.length <= 10 ? scales : undefined, tickFormat: String, inset: 12 };
}

function fractionsSkill({ rows, canvas, styles }: Drawing): Figure {
  const chart = plot(canvas, {
    x: scaleAxis(rows, "Window (cells)"),
    y: { domain: [0, 1], label: "Fractions skill score" },
    marks: [
      Plot.line(rows, { x: "scale", y: "useful", z: "model", ...guide(canvas) }),
      Plot.line(rows, { x: "scale", y: "fss", ...styles.line }),
      Plot.dot(rows, { x: "scale", y: "fss", ...styles.dot }),
      tips(rows, "scale", "fss"),
    ],
  });
  const useful = { label: "useful level", colour: canvas.palette.muted, shape: "M-7,0H-1M2,0H7", hollow: true };
  return { plots: [chart], legend: [...styles.legend(rows), useful] };
}

function intensityScale({ rows, canvas, styles }: Drawing): Figure {
  const chart = plot(canvas, {
    x: scaleAxis(rows, "Size of features (cells)"),
    y: { domain: [Math.min(0, d3.min(numbersIn(rows, "skill")) ?? 0), 1], nice: true, label: "Skill over chance" },
    marks: [
      Plot.ruleY([0], guide(canvas)),
      Plot.line(rows, { x: "scale", y: "skill", ...styles.line }),
      Plot.dot(rows, { x: "scale", y: "skill", ...styles.dot }),
      tips(rows, "scale", "skill"),
    ],
  });
  return { plots: [chart], legend: styles.legend(rows) };
}

function errorShares({ rows, canvas }: Drawing): Figure {
  const { palette } = canvas;
  const sources = ["displacement", "volume", "pattern"].map((label, index) => ({
    label,
    colour: [palette.better, palette.worse, palette.different][index] ?? palette.guide,
  }));
  const parts = rows.flatMap((row) =>
    sources.map(({ label, colour }) => ({ model: textIn(row, "model"), share: numberIn(row, label), colour, title: describe(row) })),
  );
  const models = textsIn(rows, "model");
  const stack = { x: "share", y: "model", z: "colour" };
  const percent = ({ share }: { share: number }) => (share >= 0.06 ? d3.format(".0%")(share) : "");
  const chart = plot(canvas, {
    height: 70 + 44 * models.length,
    marginLeft: Math.min(160, 16 + 7 * (d3.max(models, (model) => model.length) ?? 0)),
    x: { domain: [0, 1], tickFormat: ".0%", ticks: 5, label: "Share of the mean square error" },
    y: { domain: models, label: null, grid: false },
    color: { type: "identity" },
    marks: [
      Plot.barX(parts, { ...stack, fill: "colour", stroke: palette.paper, title: "title" }),
      Plot.text(parts, Plot.stackX({ ...stack, text: percent, fill: palette.ink })),
    ],
  });
  return { plots: [chart], legend: sources };
}

export const fieldDiagrams: Family = {
  title: "Fields",
  renderers: { fss: { draw: fractionsSkill }, "intensity-scale": { draw: intensityScale }, cra: { draw: errorShares } },
};
