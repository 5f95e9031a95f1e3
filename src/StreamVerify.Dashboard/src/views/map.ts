import { get } from "../api/client";
import type { Table } from "../api/table";
import { headlineScore } from "../charts/glossary";
import { mapCards, worldOf, type Atlas, type World } from "../charts/map";
import { hrefWith, navigate } from "../live/address";
import * as filters from "../live/filters";
import type { Selection } from "../live/selection";
import { withNotes, type View } from "./view";

let world: World | undefined;

async function loadWorld(signal: AbortSignal): Promise<World> {
  return (world ??= worldOf((await (await fetch("assets/world.json", { signal })).json()) as Atlas));
}

const usualScore = (selection: Selection) => headlineScore(selection.scores);

const open = {
  href: (station: string) => hrefWith({ view: "station", station }),
  go: (station: string) => navigate({ view: "station", station }),
};

export const mapView: View = {
  name: "map",
  tab: "Map",
  title: "Station map",
  filters: [
    filters.variable,
    filters.oneModel,
    filters.score(usualScore),
    filters.threshold,
    filters.lead(),
    filters.period,
    filters.tag,
    filters.reference(),
  ],
  parts: [
    {
      rest: 3000,
      async load({ selection, glossary, signal }) {
        const query = { ...selection.query, score: selection.get("score") ?? usualScore(selection), by: "station" };
        const [scores, coastlines] = await Promise.all([get<Table>("scores", query, signal), loadWorld(signal)]);
        return withNotes(mapCards(scores.rows, glossary, { world: coastlines, scope: selection.scope, open }), scores);
      },
    },
  ],
};
