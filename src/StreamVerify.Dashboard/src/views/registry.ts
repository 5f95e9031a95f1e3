import type { Catalog } from "../api/replies";
import { diagramsView } from "./diagrams";
import { emptyView } from "./empty";
import { mapView } from "./map";
import { overview } from "./overview";
import { scorecardView } from "./scorecard";
import { leadView, timeView } from "./scores";
import { stationView } from "./station";
import type { View } from "./view";

/** The tabs, in order. */
export const views: View[] = [overview, leadView, timeView, scorecardView, mapView, stationView, diagramsView];

export function viewFor(parameters: URLSearchParams, catalog: Catalog): View {
  const view = views.find(({ name }) => name === parameters.get("view")) ?? overview;
  const hasData = view === overview || view === stationView ? catalog.variables.length > 0 : catalog.models.length > 0;
  return (view.isOffered?.(catalog) ?? hasData) ? view : emptyView;
}
