import type { Query } from "../api/client";
import type { Forecast, Variable } from "../api/replies";
import { distinct } from "../api/table";
import { headlineScore, type Glossary } from "../charts/glossary";
import { day, joined } from "../page/format";

export const periods = new Map([
  ["24h", "Last 24 hours"],
  ["3d", "Last 3 days"],
  ["7d", "Last 7 days"],
  ["30d", "Last 30 days"],
  ["90d", "Last 90 days"],
  ["365d", "Last 365 days"],
  ["all", "All data"],
  ["dates", "Between dates"],
]);

/** Data that ended over a month ago is an archive: it is shown whole, and is not called fresh. */
export const isArchived = (newest: string): boolean => Date.now() - Date.parse(newest) > 30 * day;

/** The address read against the catalog. Only the filters that the view shows have any effect. */
export class Selection {
  constructor(
    private readonly parameters: URLSearchParams,
    readonly glossary: Glossary,
    private readonly shown: readonly string[],
  ) {}

  get(name: string): string | undefined {
    return this.shown.includes(name) ? this.parameters.get(name) || undefined : undefined;
  }

  get variables(): Variable[] {
    const { variables } = this.glossary.catalog;
    return this.shown.includes("station") ? variables : variables.filter((variable) => variable.forecasts.length > 0);
  }

  get variable(): Variable | undefined {
    const { variables } = this;
    return (
      variables.find(({ name }) => name === this.get("variable")) ?? variables.find(({ forecasts }) => forecasts.length > 0) ?? variables[0]
    );
  }

  /** The forecasts that the model filter chooses from. */
  get available(): Forecast[] {
    return this.shown.includes("variable") ? (this.variable?.forecasts ?? []) : this.variables.flatMap((variable) => variable.forecasts);
  }

  get askedModels(): string[] {
    const { models } = this.glossary.catalog;
    return this.parameters
      .getAll("model")
      .flatMap((text) => (models.includes(text) ? [text] : text.split(",")))
      .filter(Boolean);
  }

  get models(): string[] {
    const available = distinct(this.available.map((forecast) => forecast.model));
    const asked = this.askedModels.filter((model) => available.includes(model));
    if (!this.shown.includes("one-model")) return asked.length > 0 ? asked : available;
    return [...asked, ...available.filter((model) => model !== this.get("reference")), ...available].slice(0, 1);
  }

  get forecasts(): Forecast[] {
    const { models } = this;
    return this.available.filter((forecast) => models.includes(forecast.model));
  }

  get leads(): number[] {
    return distinct(this.forecasts.flatMap((forecast) => forecast.leads)).sort((one, other) => one - other);
  }

  /** The catalog knows what applies at the configured thresholds; one typed here can only add to that. */
  get scores(): string[] {
    const { forecasts } = this;
    const has = (...kinds: string[]) => forecasts.some((forecast) => forecast.kinds.some((kind) => kinds.includes(kind)));
    const opened = (family: string) =>
      this.get("threshold") && family.endsWith("per threshold") && (family.startsWith("Yes/no") ? has("value", "members") : has("members"));
    return this.glossary.catalog.scores
      .filter(({ name, family }) => forecasts.some((forecast) => forecast.scores.includes(name)) || opened(family))
      .map(({ name }) => name);
  }

  /** Each model's headline score, and the bias unless a reference already triples the charts. */
  get usualScores(): string[] {
    const bias = this.scores.includes("me") && !this.get("reference") ? ["me"] : [];
    return distinct([...this.forecasts.flatMap(({ scores }) => headlineScore(scores) ?? []), ...bias]);
  }

  get period(): string {
    if (this.parameters.get("from") || this.parameters.get("to")) return "dates";
    const isCurrent = ({ newest_observation: newest }: Variable) => newest !== null && !isArchived(newest);
    const variables = this.shown.includes("variable") && this.variable ? [this.variable] : this.variables;
    return this.get("window") ?? (variables.some(isCurrent) ? "30d" : "all");
  }

  get times(): { window?: string; from?: string; to?: string } {
    if (this.period === "dates") return { from: this.parameters.get("from") || undefined, to: this.parameters.get("to") || undefined };
    return this.period === "all" ? {} : { window: this.period };
  }

  /** Roughly how many days of data the period covers. */
  get days(): number {
    const { window = "", from, to } = this.times;
    const starts = this.forecasts.map((forecast) => Date.parse(forecast.first_day));
    const ends = this.forecasts.map((forecast) => Date.parse(forecast.newest_pair ?? forecast.first_day));
    const stored = ((to ? Date.parse(to) : Math.max(...ends)) - (from ? Date.parse(from) : Math.min(...starts))) / day;
    return Math.min(stored, window ? parseFloat(window) / (window.endsWith("d") ? 1 : 24) : Infinity);
  }

  get query(): Query {
    const reference = this.get("reference");
    const others = this.models.filter((model) => model !== reference);
    return {
      variable: this.shown.includes("variable") && this.variable ? [this.variable.name] : undefined,
      model: others.length > 0 ? others : this.models,
      lead: this.get("lead"),
      threshold: this.get("threshold"),
      tag: this.get("tag"),
      equalize: this.get("equalize"),
      reference,
      ...this.times,
    };
  }

  get periodLabel(): string {
    const { from, to } = this.times;
    if (this.period === "dates") return [from && `from ${from}`, to && `before ${to}`].filter(Boolean).join(", ") || "all data";
    return periods.get(this.period)?.toLowerCase() ?? `last ${this.period}`;
  }

  /** What the filters leave, for a chart's subtitle. */
  get scope(): string {
    const [lead, reference] = [this.get("lead"), this.get("reference")];
    return joined(
      this.periodLabel,
      this.shown.includes("lead") && (lead ? `lead ${lead} h` : "all leads"),
      this.get("tag"),
      this.get("equalize") && "common cases",
      reference && `reference ${reference}`,
    );
  }

  /** What the address asks for but cannot have, and what would mislead. */
  get cautions(): string[] {
    const asked = this.get("variable");
    const hasModels = this.shown.includes("model") || this.shown.includes("one-model");
    const missing = hasModels ? this.askedModels.filter((model) => !this.available.some((forecast) => forecast.model === model)) : [];
    return [
      ...(asked && asked !== this.variable?.name
        ? [`There are no forecasts of '${asked}'. This is ${this.variable?.name ?? "empty"}.`]
        : []),
      ...missing.map((model) => `There are no forecasts by '${model}' here.`),
    ];
  }

  /** Scores pooled over different leads cannot be compared. */
  get pooledLeadsNotes(): string[] {
    const differ = distinct(this.forecasts.map((forecast) => forecast.leads.join())).length > 1;
    return differ && !this.get("lead") ? ["These models forecast different leads. Choose one lead to compare them fairly."] : [];
  }
}
