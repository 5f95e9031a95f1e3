import { get } from "../api/client";
import type { Table } from "../api/table";
import { headlineScore } from "../charts/glossary";
import { scoreCards } from "../charts/scores";
import * as filters from "../live/filters";
import type { Selection } from "../live/selection";
import { joined } from "../page/format";
import { withNotes, type View } from "./view";

export const level = 0.95;

export const confidenceIn = ({ rows }: Table) => rows.some((row) => row.lower !== null) && `${100 * level}% confidence`;

const keys = [
  { value: "lead", label: "Lead" },
  { value: "hour", label: "Hour of day" },
  { value: "cycle", label: "Run cycle" },
  { value: "season", label: "Season" },
  { value: "elevation", label: "Elevation" },
];

const against: filters.Filter = {
  name: "by",
  control(selection) {
    const tags = selection.glossary.catalog.tags.map((value) => ({ value, group: "Station tags" }));
    const by = selection.get("by") ?? "lead";
    return filters.select("by", "Against", [...keys, ...tags], by, (key) => ({ by: key, lead: undefined }));
  },
};

/** One lead can be chosen only when the chart is against something else. */
const leadUnlessAgainstIt: filters.Filter = {
  name: "lead",
  isShown: (parameters) => (parameters.get("by") ?? "lead") !== "lead",
  control: (selection) => filters.lead().control(selection),
};

export const leadView: View = {
  name: "lead",
  tab: "By lead",
  title: "Scores by lead",
  filters: [
    filters.variable,
    filters.models,
    filters.score(),
    filters.threshold,
    filters.period,
    against,
    leadUnlessAgainstIt,
    filters.tag,
    filters.reference(),
    filters.equalize,
  ],
  parts: [
    {
      async load({ selection, glossary, signal }) {
        const by = selection.get("by") ?? "lead";
        // With a reference, each score comes with its skill and its difference; the usual ones would be too many.
        const score = selection.get("score") ?? (selection.get("reference") && headlineScore(selection.scores));
        const scores = await get<Table>("scores", { ...selection.query, score, by: [by], ci: level }, signal);
        const cards = scoreCards(scores.rows, by, glossary, joined(selection.scope, confidenceIn(scores)));
        return withNotes(cards, scores, by === "lead" ? [] : selection.pooledLeadsNotes);
      },
    },
  ],
};

const steps = [
  { value: "time", label: "Valid time" },
  { value: "issued", label: "Run" },
  { value: "day", label: "Day" },
  { value: "month", label: "Month" },
  { value: "year", label: "Year" },
];

function stepOf(selection: Selection): string {
  const { days } = selection;
  return selection.get("step") ?? (days > 5 * 365 ? "year" : days > 200 ? "month" : days > 8 ? "day" : "time");
}

const step: filters.Filter = { name: "step", control: (selection) => filters.select("step", "One point per", steps, stepOf(selection)) };

export const timeView: View = {
  name: "time",
  tab: "Over time",
  title: "Scores over time",
  filters: [
    filters.variable,
    filters.models,
    filters.score(),
    filters.threshold,
    filters.lead(),
    filters.period,
    step,
    filters.tag,
    filters.reference(),
    filters.equalize,
  ],
  parts: [
    {
      async load({ selection, glossary, signal }) {
        const by = stepOf(selection);
        const hasIntervals = by === "month" || by === "year";
        const query = {
          ...selection.query,
          score: selection.get("score") ?? selection.usualScores,
          by,
          ci: hasIntervals ? level : undefined,
        };
        const scores = await get<Table>("scores", query, signal);
        const notes = hasIntervals ? [] : ["An interval needs 10 days of cases. Choose one point per month to see intervals."];
        return withNotes(scoreCards(scores.rows, by, glossary, joined(selection.scope, confidenceIn(scores))), scores, [
          ...selection.pooledLeadsNotes,
          ...notes,
        ]);
      },
    },
  ],
};
