import type { Catalog, Score, Station, Variable } from "../api/replies";
import { formatEvent } from "../page/format";

const unitSigns: Record<string, string> = { degC: "°C", degF: "°F", deg: "°" };
const acronyms =
  /^(me|mae|mse|rmse|bcmse|bcmae|mad|rv|kge|leps|acc|seeps|efi|pod|podn|far|pofd|csi|ets|hss|pss|orss|s?ed[si]|rps|crps|roc|iqr|sd|fss|fbs|cra)$/;
const headlineOrder = ["rmse", "crps", "brier", "quantile_crps", "rps", "brier_multi", "accuracy"];

export const withUnit = (label: string, unit: string): string => (unit ? `${label} (${unit})` : label);

/** The one score to show when none is asked for. */
export const headlineScore = (scores: string[]): string | undefined => headlineOrder.find((name) => scores.includes(name)) ?? scores[0];

export function scoreTitle(name: string): string {
  if (name === "me") return "Bias (ME)";
  const title = name
    .split("_")
    .map((word) => (acronyms.test(word) ? word.toUpperCase() : word === "diff" ? "difference" : word))
    .join(" ");
  return title.charAt(0).toUpperCase() + title.slice(1);
}

/** What the catalog says about the names in a table. */
export class Glossary {
  private readonly stations: Map<string, Station>;

  constructor(readonly catalog: Catalog) {
    this.stations = new Map(catalog.stations.map((station) => [station.station, station]));
  }

  variable(name: string): Variable | undefined {
    return this.catalog.variables.find((variable) => variable.name === name);
  }

  station(id: string): Station | undefined {
    return this.stations.get(id);
  }

  stationLabel(id: string): string {
    const name = this.station(id)?.name;
    return name && name !== id ? `${name}, ${id}` : id;
  }

  /** The catalog lists S; S_skill and S_diff follow from it. */
  score(name: string): Score | undefined {
    const find = (wanted: string | undefined) => this.catalog.scores.find((score) => score.name === wanted);
    const [, plainName, contrast] = /^(.*)_(skill|diff)$/.exec(name) ?? [];
    const plain = find(plainName);
    if (!plain || find(name)) return find(name);
    const isBias = plain.orientation === "near_perfect_is_better";
    const skill = { summary: "Skill over the reference: 0 is none, 1 is perfect.", unit_power: 0, perfect: 1 };
    const difference = { summary: "The model's score less the reference's, on their common cases.", perfect: null };
    return contrast === "skill"
      ? { ...plain, ...skill, name, orientation: isBias ? "none" : "higher_is_better" }
      : { ...plain, ...difference, name, orientation: isBias ? "none" : plain.orientation };
  }

  /** Empty where the data came without a unit. */
  unit(variable: string): string {
    const unit = this.variable(variable)?.unit ?? "";
    return Object.hasOwn(unitSigns, unit) ? (unitSigns[unit] ?? unit) : unit;
  }

  scoreUnit(variable: string, score: string): string {
    const power = this.score(score)?.unit_power ?? 0;
    const unit = this.unit(variable);
    if (power === 0) return "";
    if (this.variable(variable)?.forecasts.some((forecast) => forecast.kinds.includes("wind"))) {
      return !/^(vector|speed)_/.test(score) ? "°" : unit && unit !== "°" ? unit : "unit of wind speed";
    }
    return power === 1 || !unit ? unit : unit.includes("/") ? `(${unit})²` : `${unit}²`;
  }

  scoreAxis(variable: string, score: string): string {
    const unit = this.scoreUnit(variable, score);
    return withUnit(score === "me" && unit ? "Bias" : scoreTitle(score), unit);
  }

  /** A variable, or an event such as "tp6h ≥ 1 mm". A row's threshold may also be a level, a rank or a category. */
  subject(variable: string, threshold: string): string {
    if (!/^[<>]/.test(threshold)) return threshold ? `${variable}, ${threshold}` : variable;
    const [event = "", ...rest] = threshold.split(" ");
    return [`${variable} ${formatEvent(event)} ${this.unit(variable)}`.trim().replaceAll(" ", "\u00a0"), ...rest].join(", ");
  }

  scoreHelp(name: string): string | undefined {
    const score = this.score(name);
    const advice = {
      none: "",
      lower_is_better: " Lower is better.",
      higher_is_better: " Higher is better.",
      near_perfect_is_better: ` The nearer ${score?.perfect ?? 0}, the better.`,
    };
    return score && score.summary + advice[score.orientation];
  }
}
