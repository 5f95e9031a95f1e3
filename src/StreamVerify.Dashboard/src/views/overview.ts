import { get } from "../api/client";
import type { Alert, Feed } from "../api/replies";
import type { Table } from "../api/table";
import { alertsCard, alertsTile } from "./alerts";
import { feedsCard, feedsTile } from "./feeds";
import { headlines } from "./headlines";
import { health } from "./health";
import type { Part, View } from "./view";

const alertsAndFeeds: Part = {
  isPolled: true,
  async load({ signal, reload }) {
    const [alerts, feeds] = await Promise.all([
      get<Table<Alert>>("alerts", { state: "firing" }, signal),
      get<Table<Feed>>("feeds", {}, signal),
    ]);
    return [alertsTile(alerts.rows), feedsTile(feeds.rows), alertsCard(alerts.rows, reload), feedsCard(feeds.rows)];
  },
};

export const overview: View = {
  name: "overview",
  tab: "Overview",
  title: "Overview",
  filters: [],
  parts: [alertsAndFeeds, health, headlines],
};
