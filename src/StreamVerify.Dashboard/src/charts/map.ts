import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import type { FeatureCollection, GeoJsonProperties, MultiLineString } from "geojson";
import { feature, mesh } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import type { Score } from "../api/replies";
import { groupsOf, numberIn, numbersIn, textIn, type Row } from "../api/table";
import type { Card } from "../page/card";
import { h, table } from "../page/dom";
import type { Canvas, Figure } from "../page/figure";
import { count, formatNumber, joined } from "../page/format";
import { scoreTitle, type Glossary } from "./glossary";
import { classLabels, plot, shapeOf } from "./plot";
import { describeScore } from "./scores";

export type Atlas = Topology<{ land: GeometryCollection<GeoJsonProperties>; countries: GeometryCollection }>;

export interface World {
  land: FeatureCollection;
  borders: MultiLineString;
}

export interface MapOptions {
  world: World | undefined;
  scope: string;
  /** Without it, as in a report, stations are not links. */
  open?: { href(station: string): string; go(station: string): void };
}

const maxMaps = 24;
const maxRanked = 100;

export const worldOf = (atlas: Atlas): World => ({
  land: feature(atlas, atlas.objects.land),
  borders: mesh(atlas, atlas.objects.countries, (one, other) => one !== other),
});

/** Centred on the stations, so that neither a pole nor the date line splits a network. */
function projectionFor(coordinates: [number, number][]): Plot.ProjectionOptions {
  const centre = d3.geoCentroid({ type: "MultiPoint", coordinates });
  const reach = ((d3.max(coordinates, (place) => d3.geoDistance(centre, place)) ?? Math.PI) * 180) / Math.PI;
  if (!(reach < 70)) return { type: "equal-earth" };
  const domain = reach < 1 ? d3.geoCircle().center(centre).radius(1.5)() : { type: "MultiPoint" as const, coordinates };
  return { type: "azimuthal-equal-area", rotate: [-centre[0], -centre[1]], domain, inset: 26 };
}

/** The value that a diverging scale turns about, if the score has one. */
const pivotOf = (score: Score | undefined): number | null =>
  score?.name.endsWith("_diff") ? 0 : score?.orientation === "near_perfect_is_better" ? score.perfect : null;

/** Classes that cover the bulk of the values, so that one broken station does not wash out the rest. */
function colourClasses(values: number[], score: Score | undefined): { edges: number[]; colours: string[] } {
  const pivot = pivotOf(score);
  if (pivot !== null) {
    const reach = d3.quantile(values, 0.95, (value) => Math.abs(value - pivot)) || 1;
    const step = d3.tickStep(0, reach, 3);
    return { edges: [-3, -2, -1, 1, 2, 3].map((steps) => pivot + steps * step), colours: [...(d3.schemeRdBu[7] ?? [])].reverse() };
  }
  const edges = d3.ticks(d3.quantile(values, 0.03) ?? 0, d3.quantile(values, 0.97) ?? 1, 5);
  const colours = d3.quantize((share) => d3.interpolateViridis(1 - 0.86 * share), Math.max(2, edges.length + 1));
  return { edges, colours: score?.orientation === "higher_is_better" ? colours.reverse() : colours };
}

function drawMap(rows: Row[], allModels: Row[], glossary: Glossary, { world, open }: MapOptions, canvas: Canvas): Figure {
  const { palette, width } = canvas;
  const [variable, score] = [textIn(rows[0], "variable"), textIn(rows[0], "score")];
  const { edges, colours } = colourClasses(numbersIn(allModels, "value"), glossary.score(score));
  const projection = projectionFor(rows.map((row) => [numberIn(row, "lon"), numberIn(row, "lat")]));
  const fill = (row: Row) => (row.value === null ? "none" : (colours[d3.bisectRight(edges, numberIn(row, "value"))] ?? "none"));
  const title = (row: Row) =>
    `${glossary.stationLabel(textIn(row, "station"))}\n${describeScore(row, "", glossary.scoreUnit(variable, score))}`;
  const r = Math.max(2, Math.min(7, width / 7 / Math.sqrt(rows.length)));
  const place = { x: "lon", y: "lat" };
  const chart = plot(canvas, {
    height: Math.min(600, Math.round(width * (projection.type === "equal-earth" ? 0.5 : width < 500 ? 1 : 0.75))),
    marginLeft: 0,
    marginRight: 0,
    marginTop: 0,
    marginBottom: 0,
    projection,
    marks: [
      Plot.frame({ fill: palette.sea }),
      world && Plot.geo(world.land, { fill: palette.land, stroke: palette.guide, strokeWidth: 0.8 }),
      world && Plot.geo(world.borders, { stroke: palette.guide, strokeWidth: 0.5 }),
      Plot.dot(rows.toReversed(), { ...place, r, fill, stroke: palette.muted, strokeWidth: 0.7 }),
      Plot.dot(rows, Plot.pointer({ ...place, r: r + 2.5, stroke: palette.ink, strokeWidth: 2, maxRadius: 20 })),
      Plot.tip(rows, Plot.pointer({ ...place, title, maxRadius: 20, lineWidth: 28 })),
    ],
  });
  if (open) {
    const pointed = () => (chart as unknown as { value?: Row | null }).value;
    chart.addEventListener("input", () => (chart.style.cursor = pointed() ? "pointer" : ""));
    chart.addEventListener("click", () => pointed() && open.go(textIn(pointed() ?? undefined, "station")));
  }
  const shape = shapeOf(d3.symbolCircle);
  const legend = classLabels(edges).map((label, index) => ({ label, colour: colours[index] ?? "none" }));
  const undefinedEntry = rows.some((row) => row.value === null) ? [{ label: "undefined", colour: palette.muted, shape, hollow: true }] : [];
  return { plots: [chart], legend: [...legend, ...undefinedEntry], legendTitle: glossary.scoreAxis(variable, score) };
}

function worstFirst(rows: Row[], score: Score | undefined): Row[] {
  const badness = (value: number) =>
    score?.orientation === "higher_is_better"
      ? -value
      : score?.orientation === "near_perfect_is_better"
        ? Math.abs(value - (score.perfect ?? 0))
        : value;
  return d3.sort(rows, (row) => (row.value === null ? Infinity : -badness(numberIn(row, "value"))));
}

function rankingCard(key: string, rows: Row[], glossary: Glossary, { open }: MapOptions): Card {
  const score = textIn(rows[0], "score");
  const title = glossary.score(score)?.orientation === "none" ? "Stations, highest first" : "Stations, worst first";
  const columns = [
    { title: "Station" },
    { title: glossary.scoreAxis(textIn(rows[0], "variable"), score), numeric: true },
    { title: "n", numeric: true },
  ];
  const lines = rows.slice(0, maxRanked).map((row) => {
    const station = textIn(row, "station");
    const label = glossary.stationLabel(station);
    const name = open ? h("a", { href: open.href(station), "data-key": `station ${station}` }, label) : label;
    return [name, formatNumber(numberIn(row, "value")), formatNumber(numberIn(row, "n"))];
  });
  const subtitle = rows.length > maxRanked ? `${maxRanked} of ${count(rows.length, "station")}` : count(rows.length, "station");
  return { key: `ranking ${key}`, title, subtitle, size: "third", rows, content: table(title, columns, lines) };
}

/** A map and a ranking for each model, variable, score and threshold in a table of scores by station. */
export function mapCards(scores: Row[], glossary: Glossary, options: MapOptions): Card[] {
  // The models' maps of one score follow each other, and share their colours.
  const groups = groupsOf(scores, "variable", "score", "threshold").flatMap(({ key, rows }) =>
    groupsOf(rows, "model").map((model) => ({ ...model, key: key + model.key, allModels: rows })),
  );
  return groups.slice(0, maxMaps).flatMap(({ key, first, rows: own, allModels }, index): Card[] => {
    const score = textIn(first, "score");
    const rows = worstFirst(own, glossary.score(score)).map((row): Row => {
      const station = glossary.station(textIn(row, "station"));
      return { ...row, name: station?.name ?? null, lat: station?.lat ?? null, lon: station?.lon ?? null };
    });
    const placed = rows.filter((row) => row.lat !== null && row.lon !== null);
    const unplaced = rows.length - placed.length;
    const map: Card = {
      key,
      title: `${scoreTitle(score)} of ${glossary.subject(textIn(first, "variable"), textIn(first, "threshold"))} by station`,
      subtitle: joined(textIn(first, "model"), options.scope),
      size: "two-thirds",
      help: (glossary.scoreHelp(score) ?? "") + (options.open ? " Choose a station to see its forecasts and observations." : ""),
      rows,
      draw: placed.length > 0 ? (canvas) => drawMap(placed, allModels, glossary, options, canvas) : undefined,
      content: placed.length > 0 ? undefined : "No station has a position. Send a table of station, lat and lon to see the map.",
      notes: [
        ...(unplaced > 0 && placed.length > 0 ? [`Not on the map, for want of a position: ${count(unplaced, "station")}.`] : []),
        ...(index === maxMaps - 1 && groups.length > maxMaps
          ? [`This is the last of ${maxMaps} maps shown, out of ${groups.length}.`]
          : []),
      ],
    };
    return [map, rankingCard(key, rows, glossary, options)];
  });
}
