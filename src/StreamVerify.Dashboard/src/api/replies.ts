// The parts of the HTTP API's replies that the page reads; /openapi/v1.json has them in full.

export interface Forecast {
  model: string;
  kinds: string[];
  leads: number[];
  thresholds: string[];
  first_day: string;
  last_day: string;
  newest_pair: string | null;
  scores: string[];
  diagrams: string[];
}

export interface Variable {
  name: string;
  unit: string | null;
  thresholds: string[];
  newest_observation: string | null;
  forecasts: Forecast[];
}

export interface Station {
  station: string;
  lat: number | null;
  lon: number | null;
  elevation: number | null;
  name: string | null;
  tags: Record<string, string>;
}

export interface Score {
  name: string;
  family: string;
  summary: string;
  formula: string;
  range: string;
  perfect: number | null;
  orientation: "none" | "lower_is_better" | "higher_is_better" | "near_perfect_is_better";
  unit_power: number;
}

export interface Diagram {
  name: string;
  title: string;
  how_to_read: string;
  needs_threshold: boolean;
}

export interface Catalog {
  models: string[];
  variables: Variable[];
  tags: string[];
  station_count: number;
  stations: Station[];
  scores: Score[];
  diagrams: Diagram[];
}

export interface Alert {
  id: string;
  severity: "critical" | "warning";
  summary: string;
  since: string;
  link: string | null;
  silenced: boolean;
}

export interface Silence {
  id: string;
  alert: string;
}

export interface Feed {
  model: string | null;
  variable: string;
  newest: string;
  interval_hours: number | null;
  behind_hours: number | null;
  last_arrival: string | null;
  state: "ok" | "late";
}

export interface Observation {
  time: string;
  value: number | string | null;
  state: "usable" | "out_of_range" | "excluded";
  flags: string[];
}

export interface Exclusion {
  id: string;
  station: string;
  variable: string | null;
  from: string | null;
  to: string | null;
  reason: string;
  active: boolean;
}

export interface ValueCounts {
  stored: number;
  paired: number;
  waiting: number;
  excluded: number;
}

export interface Status {
  ready: boolean;
  problems: string[];
  warnings: string[];
  nodes: { reachable: boolean }[];
  kafka: { lag: number | null; warnings: string[] } | null;
  ledger: { forecasts: ValueCounts; observations: ValueCounts; refused: { records: number; why: Record<string, number> } } | null;
}
