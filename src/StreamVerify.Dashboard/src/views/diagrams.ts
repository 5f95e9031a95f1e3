import { get } from "../api/client";
import type { Diagram, Forecast } from "../api/replies";
import type { Table } from "../api/table";
import { diagramCards, families, familyOf } from "../diagrams/registry";
import { hrefWith, type Changes } from "../live/address";
import * as filters from "../live/filters";
import type { Selection } from "../live/selection";
import { messageCard, type Card } from "../page/card";
import { h } from "../page/dom";
import { withNotes, type Part, type View } from "./view";

/** What a threshold makes possible for forecasts that have none configured, by the kind of forecast. */
const withThreshold: Record<string, string[]> = {
  value: ["roc-continuous", "economic-value", "discrimination", "performance"],
  members: ["roc-continuous", "economic-value", "discrimination", "performance", "reliability", "roc"],
};

const applies = ({ name }: Diagram, forecasts: Forecast[]) => forecasts.some((forecast) => forecast.diagrams.includes(name));

const awaitsThreshold = ({ name }: Diagram, forecasts: Forecast[]) =>
  forecasts.some((forecast) => forecast.kinds.some((kind) => withThreshold[kind]?.includes(name)));

/** The changes of filter that reach a diagram, with as few as possible; undefined if it suits none of the data. */
function wayTo(diagram: Diagram, selection: Selection): Changes | undefined {
  if (applies(diagram, selection.forecasts) || awaitsThreshold(diagram, selection.forecasts)) return {};
  if (applies(diagram, selection.available)) return { model: undefined };
  const other = selection.variables.find(({ forecasts }) => applies(diagram, forecasts));
  return other && { ...filters.changesForVariable(selection, other.name), model: undefined };
}

function chosen(selection: Selection): Diagram | undefined {
  const { diagrams } = selection.glossary.catalog;
  return (
    diagrams.find(({ name }) => name === selection.get("diagram")) ?? diagrams.find((diagram) => applies(diagram, selection.forecasts))
  );
}

function pickerCard(selection: Selection): Card {
  const current = chosen(selection);
  const chip = (diagram: Diagram) => {
    const changes = wayTo(diagram, selection);
    if (!changes)
      return h("span", { class: "chip", title: "None of the forecasts here is of the kind that this diagram needs." }, diagram.title);
    const href = hrefWith({ ...changes, diagram: diagram.name });
    return h(
      "a",
      { class: "chip", href, title: diagram.how_to_read, "aria-current": diagram === current && "true", "data-key": diagram.name },
      diagram.title,
    );
  };
  const lines = [...families, undefined].map((family) => {
    const own = selection.glossary.catalog.diagrams.filter(({ name }) => familyOf(name) === family);
    return own.length > 0 && [h("span", {}, family?.title ?? "Others"), h("div", { class: "chips" }, own.map(chip))];
  });
  return { key: "picker", size: "full", content: h("nav", { class: "picker", "aria-label": "Diagrams" }, lines) };
}

const diagram: Part = {
  rest: 3000,
  async load({ selection, glossary, signal }) {
    const current = chosen(selection);
    if (!current)
      return [messageCard("none", ["No diagram suits these forecasts. Choose another variable, or one of the diagrams above."])];
    if (!applies(current, selection.forecasts)) {
      const isPossible = awaitsThreshold(current, selection.forecasts);
      if (!isPossible)
        return [messageCard("unsuited", [`${current.title} does not suit these forecasts. Choose other models or another variable.`])];
      if (!selection.get("threshold"))
        return [messageCard("threshold", [`${current.title} needs an event. Enter a threshold above, such as >=1 or <0.`])];
    }
    const data = await get<Table>(`diagrams/${encodeURIComponent(current.name)}`, { ...selection.query, by: "none" }, signal);
    const isComparison = new Set(data.rows.map((row) => row.model)).size > 1;
    return withNotes(diagramCards(current, data.rows, glossary, selection.scope), data, isComparison ? selection.pooledLeadsNotes : []);
  },
};

export const diagramsView: View = {
  name: "diagrams",
  tab: "Diagrams",
  title: "Diagrams",
  filters: [filters.variable, filters.models, filters.threshold, filters.lead(), filters.period, filters.tag, filters.equalize],
  parameters: ["diagram"],
  parts: [{ load: ({ selection }) => Promise.resolve([pickerCard(selection)]) }, diagram],
};
