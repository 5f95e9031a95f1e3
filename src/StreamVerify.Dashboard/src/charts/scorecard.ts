import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { distinct, groupsOf, numberIn, numbersIn, textIn, type Row } from "../api/table";
import type { Card } from "../page/card";
import type { Canvas, Figure } from "../page/figure";
import { count, joined } from "../page/format";
import { scoreTitle, type Glossary } from "./glossary";
import { describe, plot, tips } from "./plot";
import { notesIn } from "./scores";

const help =
  "A cell is coloured only if its difference stands out from chance, allowing for the number of cells. " +
  "The figure is the skill over the reference in percent; for a bias, it is the difference.";

const signs: Record<string, string> = { better: "▲", worse: "▼", different: "◆" };

function figureIn(row: Row, glossary: Glossary): string {
  const isBias = glossary.score(textIn(row, "score"))?.orientation === "near_perfect_is_better";
  const [skill, difference] = [numberIn(row, "skill"), numberIn(row, "difference")];
  if (Number.isNaN(difference)) return "–";
  const text =
    isBias || Number.isNaN(skill) ? d3.format(Math.abs(difference) < 10 ? "+.2f" : "+.2s")(difference) : d3.format("+.0%")(skill);
  return (signs[textIn(row, "verdict")] ?? "") + text.replace(/^[+−](0%|0\.00)$/, "$1");
}

function drawScorecard(rows: Row[], glossary: Glossary, canvas: Canvas): Figure {
  const { palette } = canvas;
  const y = (row: Row) => `${glossary.subject(textIn(row, "variable"), textIn(row, "threshold"))} · ${scoreTitle(textIn(row, "score"))}`;
  const lines = distinct(rows.map(y));
  const leads = distinct(numbersIn(rows, "lead")).sort(d3.ascending);
  const colours: Record<string, string> = { better: palette.better, worse: palette.worse, different: palette.different };
  const marginLeft = Math.min(280, 16 + 6.3 * (d3.max(lines, (line) => line.length) ?? 0));
  const cell = Math.min(110, Math.max(58, (canvas.width - marginLeft) / leads.length));
  const fill = (row: Row) => colours[textIn(row, "verdict")] ?? palette.land;
  const chart = plot(
    { ...canvas, width: Math.floor(marginLeft + cell * leads.length) },
    {
      height: 44 + 23 * lines.length,
      marginLeft,
      marginRight: 0,
      marginTop: 40,
      marginBottom: 4,
      x: { type: "band", domain: leads, axis: "top", label: "Lead (h)", padding: 0, tickSize: 0, tickFormat: "~f" },
      y: { type: "band", domain: lines, label: null, grid: false, padding: 0, tickSize: 0 },
      marks: [
        Plot.cell(rows, { x: "lead", y, fill, inset: 1, rx: 3 }),
        Plot.text(rows, { x: "lead", y, text: (row: Row) => figureIn(row, glossary), fill: palette.ink }),
        tips(rows, "lead", y, describe),
      ],
    },
  );
  const legend = [
    { label: "▲ better", colour: palette.better },
    { label: "▼ worse", colour: palette.worse },
    { label: "◆ a different bias", colour: palette.different },
    { label: "not distinguishable", colour: palette.guide, hollow: true },
  ];
  return { plots: [chart], legend };
}

/** A card for each model in a scorecard by lead. */
export function scorecardCards(rows: Row[], reference: string, glossary: Glossary, scope: string): Card[] {
  return groupsOf(rows, "model").map(({ key, first, rows: own }) => {
    const tally = (verdict: string) => `${own.filter((row) => row.verdict === verdict).length} ${verdict}`;
    const verdicts = `${tally("better")} and ${tally("worse")} of ${count(own.length, "comparison")}`;
    return {
      key,
      title: `${textIn(first, "model")} against ${reference}`,
      subtitle: joined(scope, numbersIn(own, "lower").length > 0 ? verdicts : "no verdicts"),
      size: "full",
      help,
      rows: own,
      notes: notesIn(own),
      draw: (canvas) => drawScorecard(own, glossary, canvas),
    };
  });
}
