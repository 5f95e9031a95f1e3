import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { distinct, groupsOf, numberIn, numbersIn, textIn, textsIn, type Row } from "../api/table";
import { messageCard, type Card } from "../page/card";
import type { Canvas, Figure } from "../page/figure";
import { capitalised, formatCompact, formatNumber, joined, words } from "../page/format";
import { scoreTitle, type Glossary } from "./glossary";
import { guide, modelStyles, plot, timeAxis, tips } from "./plot";

const maxCards = 48;
const maxClasses = 40;
const timeKeys = new Map([
  ["day", "Valid day (UTC)"],
  ["month", "Valid month"],
  ["time", "Valid time (UTC)"],
  ["issued", "Issue time (UTC)"],
]);
const otherKeys = new Map([
  ["lead", "Lead (h)"],
  ["hour", "Valid hour (UTC)"],
  ["cycle", "Issue hour (UTC)"],
  ["elevation", "Elevation (m)"],
]);

interface Axis {
  at: (row: Row) => Date | number | string;
  scale: Plot.ScaleOptions;
  isOrdered: boolean;
}

function axisFor(rows: Row[], by: string, canvas: Canvas): Axis {
  const label = timeKeys.get(by) ?? otherKeys.get(by) ?? capitalised(words(by));
  if (timeKeys.has(by)) {
    const at = (row: Row) => new Date(textIn(row, by));
    return { at, scale: timeAxis(canvas, label, rows.map(at)), isOrdered: true };
  }
  const values = distinct(numbersIn(rows, by));
  if (values.length > 0) {
    const [low = 0, high = 0] = d3.extent(values);
    const room = Math.max(3, canvas.width / 55);
    const step = [1, 3, 6, 12, 24, 48, 120, 240, 720].find((hours) => (high - low) / hours <= room);
    const ticks =
      values.length <= 4 ? values : step && high - low > 3 ? d3.range(Math.ceil(low / step) * step, high + 1e-9, step) : undefined;
    return { at: (row) => numberIn(row, by), scale: { label, ticks, tickFormat: "~f", inset: 10 }, isOrdered: true };
  }
  const at = (row: Row) => textIn(row, by) || "none";
  return { at, scale: { type: "point", label, domain: distinct(rows.map(at)), padding: 0.5 }, isOrdered: false };
}

export function describeScore(row: Row, by: string, unit: string): string {
  const [value, lower, upper] = ["value", "lower", "upper"].map((column) => formatNumber(numberIn(row, column)));
  return [
    joined(textIn(row, "model"), by in row && `${words(by)} ${textIn(row, by)}${by === "lead" ? " h" : ""}`),
    `${scoreTitle(textIn(row, "score"))} ${value ?? ""} ${unit}${row.lower === null ? "" : ` (${lower ?? ""} to ${upper ?? ""})`}`,
    `n = ${formatNumber(numberIn(row, "n"))}`,
  ].join("\n");
}

/** One score against a key, with the models overlaid, their intervals, and the sample sizes beneath. */
export function drawScores(rows: Row[], by: string, glossary: Glossary, canvas: Canvas, brief = false): Figure {
  const [variable, score] = [textIn(rows[0], "variable"), textIn(rows[0], "score")];
  const { at: x, scale, isOrdered } = axisFor(rows, by, canvas);
  const styles = modelStyles(glossary, canvas);
  const models = groupsOf(rows, "model");
  const meaning = glossary.score(score);
  const level = /_(skill|diff)$/.test(score) ? 0 : meaning?.orientation === "near_perfect_is_better" ? meaning.perfect : null;
  const isDense = brief || models.some((model) => model.rows.length > canvas.width / 12);
  const dots = (y: string, r: number) =>
    models.map(({ rows: own }, index) => {
      const dx = isOrdered ? 0 : 7 * (index - (models.length - 1) / 2);
      const isLone = (_: Row, at: number) => [own[at - 1], own[at + 1]].every((row) => Number.isNaN(numberIn(row, y)));
      const hasBars = y === "value" && (!isOrdered || own.length === 1);
      return [
        hasBars ? Plot.ruleX(own, { x, y1: "lower", y2: "upper", stroke: styles.colour, strokeWidth: 1.5, dx }) : null,
        Plot.dot(isOrdered && (isDense || y === "n") ? own.filter(isLone) : own, { x, y, ...styles.dot, r, dx }),
      ];
    });
  const bottom = brief
    ? { x: { ...scale, label: null }, marginBottom: 20, marginLeft: 34 }
    : { x: { ...scale, axis: null }, marginBottom: 8 };
  const scores = plot(canvas, {
    ...bottom,
    height: brief ? 140 : 220,
    y: {
      type: "linear",
      label: glossary.scoreAxis(variable, score),
      nice: true,
      ticks: brief ? 3 : 5,
      zero: !brief && meaning?.perfect === 0,
    },
    marks: [
      level === null ? null : Plot.ruleY([level], guide(canvas)),
      isOrdered ? Plot.areaY(rows, { x, y1: "lower", y2: "upper", z: "model", fill: styles.colour, fillOpacity: 0.18 }) : null,
      isOrdered ? Plot.line(rows, { x, y: "value", ...styles.line }) : null,
      dots("value", 3.2),
      tips(rows, x, "value", (row) => describeScore(row, by, glossary.scoreUnit(variable, score))),
    ],
  });
  if (brief) return { plots: [scores], legend: styles.legend(rows) };
  const most = d3.max(numbersIn(rows, "n")) ?? 1;
  const sizes = plot(canvas, {
    height: 100,
    marginTop: 28,
    x: scale,
    y: { label: "Cases (n)", domain: [0, most], ticks: [0, most], tickFormat: formatCompact },
    marks: [isOrdered ? Plot.line(rows, { x, y: "n", ...styles.line, strokeWidth: 1.2 }) : null, dots("n", 2.2)],
  });
  return { plots: [scores, sizes], legend: styles.legend(rows) };
}

/** The rows' notes; of those that differ only in their figures, the first. */
export function notesIn(rows: Row[]): string[] {
  const kinds = d3.groups(textsIn(rows, "note").filter(Boolean), (note) => note.replace(/\d+/g, ""));
  return kinds.slice(0, 3).map(([, [note = ""]]) => capitalised(note.replace(/\.?$/, ".")));
}

/** A card for each variable, score and threshold in a table of scores grouped by one key. */
export function scoreCards(rows: Row[], by: string, glossary: Glossary, scope: string): Card[] {
  const groups = groupsOf(rows, "variable", "score", "threshold");
  const cards = groups.slice(0, maxCards).map(({ key, first, rows: all }): Card => {
    // A model to which the score does not apply has rows without cases.
    const counted = groupsOf(all, "model").flatMap((model) => (model.rows.some((row) => row.n !== 0) ? model.rows : []));
    const own = counted.length > 0 ? counted : all;
    const hasValues = numbersIn(own, "value").length > 0;
    const fits = typeof first[by] === "number" || timeKeys.has(by) || textsIn(own, by).length <= maxClasses;
    return {
      key,
      title: `${scoreTitle(textIn(first, "score"))} of ${glossary.subject(textIn(first, "variable"), textIn(first, "threshold"))}`,
      subtitle: scope,
      size: groups.length === 1 ? "full" : groups.length % 3 === 0 || groups.length > 4 ? "third" : "half",
      help: glossary.scoreHelp(textIn(first, "score")),
      rows: own,
      notes: notesIn(own),
      draw: hasValues && fits ? (canvas) => drawScores(own, by, glossary, canvas) : undefined,
      content: hasValues ? undefined : "The score is undefined throughout.",
    };
  });
  const more = `These are the first ${maxCards} of ${groups.length} charts. Ask for fewer scores or thresholds to see the others.`;
  return groups.length > maxCards ? [...cards, messageCard("more", [more])] : cards;
}
