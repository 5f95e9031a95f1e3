import { get } from "../api/client";
import type { Table } from "../api/table";
import { scorecardCards } from "../charts/scorecard";
import * as filters from "../live/filters";
import type { Selection } from "../live/selection";
import { messageCard } from "../page/card";
import { joined } from "../page/format";
import { withNotes, type View } from "./view";

const referenceOf = (selection: Selection): string =>
  selection.get("reference") ?? selection.available.find(({ model }) => model !== selection.models[0])?.model ?? "persistence";

export const scorecardView: View = {
  name: "scorecard",
  tab: "Scorecard",
  title: "Scorecard",
  filters: [filters.oneModel, filters.reference(referenceOf), filters.period, filters.tag],
  parts: [
    {
      rest: 10_000,
      async load({ selection, glossary, signal }) {
        const reference = referenceOf(selection);
        if (selection.models.includes(reference)) return [messageCard("same", ["Choose a reference other than the model itself."])];
        const card = await get<Table>("diagrams/scorecard", { ...selection.query, reference, by: "lead" }, signal);
        const compared = card.rows.filter((row) => row.n !== 0);
        const scope = joined(selection.periodLabel, selection.get("tag"));
        return withNotes(scorecardCards(compared, reference, glossary, scope), card);
      },
    },
  ],
};
