import * as d3 from "d3";
import { get, type Query } from "../api/client";
import type { Exclusion, Observation } from "../api/replies";
import { groupsOf, numberIn, textIn, type Row, type Table } from "../api/table";
import { withUnit, type Glossary } from "../charts/glossary";
import { scoreCards } from "../charts/scores";
import { drawPairColumn, drawStation } from "../charts/station";
import * as filters from "../live/filters";
import type { Selection } from "../live/selection";
import { messageCard, type Card } from "../page/card";
import { h } from "../page/dom";
import { count, formatNumber, hour, joined, words } from "../page/format";
import { exclusionsCard } from "./exclusions";
import { confidenceIn, level } from "./scores";
import { withNotes, type Part, type View } from "./view";

const stationOf = (selection: Selection): string => selection.get("station") ?? selection.glossary.catalog.stations[0]?.station ?? "";

/** The lead that most models have, and of those the nearest to a day. */
function usualLead({ leads, forecasts }: Selection): string | undefined {
  const lacking = (lead: number) => forecasts.filter((forecast) => !forecast.leads.includes(lead)).length;
  return d3.sort(leads, lacking, (lead) => Math.abs(lead - 24))[0]?.toString();
}

const station: filters.Filter = {
  name: "station",
  control(selection) {
    const { glossary } = selection;
    const choices = glossary.catalog.stations.map(({ station: value }) => ({ value, label: glossary.stationLabel(value) }));
    return filters.select(
      "station",
      "Station",
      d3.sort(choices, ({ label }) => label),
      stationOf(selection),
    );
  },
};

function withTimeAndError(pair: Row, isDirection: boolean): Row {
  const time = new Date(Date.parse(textIn(pair, "issued")) + numberIn(pair, "lead") * hour).toISOString().replace(".000", "");
  const isValue = [pair.threshold, pair.category, pair.level].every((slot) => (slot ?? null) === null);
  const difference = isValue ? numberIn(pair, "forecast") - numberIn(pair, "observation") : NaN;
  const error = isDirection ? ((difference + 540) % 360) - 180 : difference;
  return { ...pair, time, error: Number.isNaN(error) ? null : Number(error.toPrecision(10)) };
}

function seriesCards(id: string, variable: string, reports: Row[], pairs: Row[], glossary: Glossary, subtitle: string): Card[] {
  const isProbability = (pair: Row) => typeof (pair.threshold ?? pair.category) === "string";
  const values = pairs.filter((pair) => !isProbability(pair));
  const errors = values.filter((pair) => pair.error !== null);
  const flags = d3.rollups(
    reports.flatMap((report) => textIn(report, "flags").split(", ")).filter(Boolean),
    (same) => same.length,
    (flag) => flag,
  );
  const series: Card = {
    key: "series",
    title: `${variable} at ${glossary.stationLabel(id)}`,
    subtitle,
    size: "full",
    rows: [
      ...reports.map(({ time = null, value = null, state = null, flags: names = null }) => ({
        station: id,
        time,
        source: "observed",
        value,
        state,
        flags: names,
      })),
      ...values.map((pair) => ({
        station: id,
        time: textIn(pair, "time"),
        source: textIn(pair, "model"),
        value: pair.forecast ?? null,
        level: pair.level ?? null,
      })),
    ],
    draw: (canvas) => drawStation(variable, reports, values, glossary, canvas),
    notes: flags.length > 0 ? [`Quality flags: ${flags.map(([flag, times]) => `${flag} on ${count(times, "report")}`).join("; ")}.`] : [],
  };
  const error: Card = {
    key: "error",
    title: "Error",
    subtitle,
    size: "full",
    help: "Forecast less observation. An error that all models share points to the station; one model's own, to that model.",
    rows: errors,
    draw: (canvas) => drawPairColumn(errors, reports, "error", withUnit("Error", glossary.unit(variable)), glossary, canvas),
  };
  const probabilities = groupsOf(pairs.filter(isProbability), "threshold", "category").map(({ key, first, rows }): Card => ({
    key,
    title: `Probability of ${glossary.subject(variable, textIn(first, "threshold") || textIn(first, "category"))}`,
    subtitle,
    size: "full",
    rows,
    draw: (canvas) => drawPairColumn(rows, reports, "forecast", "Probability", glossary, canvas),
  }));
  return [series, ...(errors.length > 0 ? [error] : []), ...probabilities];
}

/** Without a beginning, the route for observations would give only a week. */
function reportTimes({ times, available }: Selection): Query {
  const first = d3.min(available, (forecast) => forecast.first_day);
  if (times.window ?? times.from) return times;
  return first && !(times.to && times.to <= first) ? { ...times, from: first } : { ...times, window: "365d" };
}

const series: Part = {
  async load({ selection, glossary, signal }) {
    const [id, variable] = [stationOf(selection), selection.variable?.name ?? ""];
    const lead = selection.get("lead") ?? usualLead(selection);
    const [observations, matched] = await Promise.all([
      get<Table<Observation>>("observations", { station: [id], variable: [variable], ...reportTimes(selection) }, signal),
      get<Table>("pairs", { ...selection.query, station: [id], lead }, signal),
    ]);
    const pairs = matched.rows.map((pair) => withTimeAndError(pair, glossary.unit(variable) === "°"));
    const reports = observations.rows.map(({ time, value, state, flags }) => ({
      time,
      value,
      state,
      flags: flags.map(words).join(", ") || null,
    }));
    if (reports.length + pairs.length === 0)
      return [messageCard("none", [`${glossary.stationLabel(id)} has no observations of ${variable} in this period.`])];
    return seriesCards(id, variable, reports, pairs, glossary, joined(selection.periodLabel, lead && `lead ${lead} h`));
  },
};

const scores: Part = {
  rest: 3000,
  async load({ selection, glossary, signal }) {
    const score = selection.usualScores;
    if (score.length === 0) return [];
    const query = { ...selection.query, station: [stationOf(selection)], lead: undefined, score, by: "lead", ci: level };
    const byLead = await get<Table>("scores", query, signal);
    const cards = scoreCards(
      byLead.rows,
      "lead",
      glossary,
      joined(glossary.stationLabel(stationOf(selection)), selection.periodLabel, confidenceIn(byLead)),
    );
    return withNotes(
      cards.map((card) => ({ ...card, size: "half" })),
      byLead,
    );
  },
};

function factsCard(id: string, glossary: Glossary): Card {
  const { lat = null, lon = null, elevation = null, tags = {} } = glossary.station(id) ?? {};
  const degrees = (angle: number, signs: string) => `${Math.abs(angle).toFixed(3)}° ${signs.charAt(angle < 0 ? 1 : 0)}`;
  const facts = [
    ["station", id],
    ["position", lat === null || lon === null ? "unknown" : `${degrees(lat, "NS")}, ${degrees(lon, "EW")}`],
    ["elevation", elevation === null ? "unknown" : `${formatNumber(elevation)} m`],
    ...Object.entries(tags),
  ];
  const content = h(
    "dl",
    { class: "facts" },
    facts.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
  return { key: "facts", title: glossary.station(id)?.name ?? "About the station", content };
}

const record: Part = {
  async load({ selection, glossary, signal, reload }) {
    const id = stationOf(selection);
    const exclusions = await get<Table<Exclusion>>("exclusions", {}, signal);
    return [factsCard(id, glossary), exclusionsCard(id, selection.variable?.name ?? "", exclusions.rows, reload)];
  },
};

export const stationView: View = {
  name: "station",
  tab: "Station",
  title: "Station",
  filters: [station, filters.variable, filters.models, filters.lead(usualLead), filters.period],
  parts: [series, scores, record],
};
