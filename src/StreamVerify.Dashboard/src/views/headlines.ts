import * as d3 from "d3";
import { get } from "../api/client";
import { distinct, groupsOf, numberIn, numbersIn, textIn, type Row, type Table } from "../api/table";
import { headlineScore, scoreTitle, type Glossary } from "../charts/glossary";
import { modelStyles } from "../charts/plot";
import { drawScores } from "../charts/scores";
import { messageCard, type Card } from "../page/card";
import { badge, h, table, type Child } from "../page/dom";
import { swatch } from "../page/figure";
import { day, formatNumber } from "../page/format";
import { palette } from "../page/theme";
import { howToSend } from "./empty";
import type { Part } from "./view";

const recentDays = 3;
const normalDays = 30;
const fewestNormalDays = 7;
const tolerance = 3;

const explanation =
  `Recent pools the last ${recentDays} days of verified data, at all leads. Normal is the median daily score of the ${normalDays} days ` +
  `before, if at least ${fewestNormalDays} have one. Worse and better mean more than ${tolerance} robust standard deviations from it.`;

/** The median and the scaled median absolute deviation are not moved by a few bad days. */
function verdict(pooled: Row | undefined, days: Row[], lowerIsBetter: boolean): Child[] {
  const [recent, earlier] = [numberIn(pooled, "value"), numbersIn(days, "value")];
  const normal = earlier.length >= fewestNormalDays ? (d3.median(earlier) ?? NaN) : NaN;
  const deviation = 1.4826 * (d3.median(earlier, (value) => Math.abs(value - normal)) ?? NaN);
  const state = Number.isNaN(recent)
    ? badge("neutral", "No pairs")
    : Number.isNaN(normal)
      ? badge("neutral", "No normal")
      : numberIn(pooled, "n") < (d3.median(numbersIn(days, "n")) ?? 0)
        ? badge("neutral", "Few pairs")
        : Math.abs(recent - normal) <= tolerance * deviation
          ? badge("good", "Normal")
          : recent > normal === lowerIsBetter
            ? badge("warning", "Worse")
            : badge("good", "Better");
  return [formatNumber(recent), formatNumber(normal), state];
}

function headlineCard(key: string, daily: Row[], recent: Row[], recentFrom: number, glossary: Glossary): Card {
  const [variable, score, threshold] = [textIn(daily[0], "variable"), textIn(daily[0], "score"), textIn(daily[0], "threshold")];
  const { entry } = modelStyles(glossary, { width: 0, palette: palette() });
  const lines = groupsOf(daily, "model").map(({ first, rows }) => {
    const model = textIn(first, "model");
    const own = recent.find((row) => ["model", "variable", "score", "threshold"].every((column) => row[column] === first[column]));
    const earlier = rows.filter((row) => Date.parse(textIn(row, "day")) + day <= recentFrom);
    const href = `?${new URLSearchParams({ view: "time", variable, model, score }).toString()}`;
    const name = h("span", { class: "named" }, swatch(entry(model)), h("a", { href, "data-key": `headline ${model}` }, model));
    return [name, ...verdict(own, earlier, glossary.score(score)?.orientation === "lower_is_better")];
  });
  const title = glossary.subject(variable, threshold);
  const columns = [{ title: "Model" }, ...["Recent", "Normal", "State"].map((name) => ({ title: name, numeric: true }))];
  return {
    key,
    title,
    subtitle: `Daily ${scoreTitle(score)}`,
    hidesLegend: true,
    rows: daily,
    draw: (canvas) => drawScores(daily, "day", glossary, canvas, true),
    content: table(`Headline scores of ${title}`, columns, lines),
  };
}

/** One score for each model and variable, against its recent normal. */
export const headlines: Part = {
  rest: 3000,
  async load({ glossary, signal }) {
    const forecasts = glossary.catalog.variables.flatMap(({ name, forecasts: own }) =>
      own.map(({ model, scores }) => ({ variable: name, model, score: headlineScore(scores) })),
    );
    const score = distinct(forecasts.flatMap((forecast) => forecast.score ?? []));
    if (score.length === 0) return howToSend();
    const daily = await get<Table>("scores", { score, by: "day", window: `${recentDays + normalDays}d` }, signal);
    if (daily.rows.length === 0) return [messageCard("unpaired", ["There are no scores yet.", ...(daily.notes ?? [])]), ...howToSend()];
    const recent = await get<Table>("scores", { score, by: "none", window: `${recentDays}d` }, signal);
    const recentFrom = Date.parse(d3.max(daily.rows, (row) => textIn(row, "day")) ?? "") - recentDays * day;
    const isHeadline = (row: Row) =>
      forecasts.some((one) => one.variable === row.variable && one.model === row.model && one.score === row.score);
    const rows = d3.sort(daily.rows.filter(isHeadline), (row) => textIn(row, "variable"));
    const cards = groupsOf(rows, "variable", "score", "threshold").map((group) =>
      headlineCard(group.key, group.rows, recent.rows, recentFrom, glossary),
    );
    const size = cards.length === 1 ? "full" : cards.length === 2 ? "half" : cards.length === 3 ? "third" : "quarter";
    const note: Card = { key: "explanation", size: "full", bare: true, notes: [explanation] };
    return [...cards.map((card): Card => ({ ...card, size })), note];
  },
};
