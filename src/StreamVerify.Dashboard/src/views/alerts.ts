import { get, post, remove } from "../api/client";
import type { Alert, Silence } from "../api/replies";
import type { Table } from "../api/table";
import type { Card } from "../page/card";
import { ask, choice, field } from "../page/dialog";
import { badge, button, h, scroller } from "../page/dom";
import { capitalised, joined } from "../page/format";
import { tile } from "./health";

const maxAlerts = 200;

function silence(alert: Alert, reload: () => void): void {
  ask({
    title: "Silence this alert",
    text: alert.summary,
    fields: [
      field(
        "For",
        choice("duration", [
          ["4h", "4 hours"],
          ["24h", "1 day"],
          ["7d", "7 days"],
          ["30d", "30 days"],
        ]),
      ),
      field("Reason", h("input", { name: "reason", required: true, maxlength: 200 })),
    ],
    action: "Silence",
    submit: (answer) => post("silences", { alert: alert.id, duration: answer("duration"), reason: answer("reason") }).then(reload),
  });
}

function unsilence(alert: Alert, reload: () => void): void {
  ask({
    title: "End the silence",
    text: alert.summary,
    action: "Unsilence",
    async submit() {
      const own = (await get<Table<Silence>>("silences", {})).rows.filter((entry) => entry.alert === alert.id);
      if (own.length === 0) throw new Error("This alert falls under a wider silence. End that one through /v1/silences.");
      await Promise.all(own.map(({ id }) => remove("silences", id)));
      reload();
    },
  });
}

function entry(alert: Alert, reload: () => void): HTMLElement {
  // Only the link's filters are used, so it cannot lead off this page.
  const search = /\?.*/s.exec(alert.link ?? "")?.[0];
  const hasChart = search !== undefined && search !== "?view=overview";
  const label = alert.silenced ? "Unsilence" : "Silence";
  return h(
    "li",
    {},
    alert.silenced ? badge("neutral", "Silenced") : badge(alert.severity, capitalised(alert.severity)),
    h("div", {}, hasChart ? h("a", { href: search, "data-key": `alert ${alert.id}` }, alert.summary) : alert.summary),
    button(`silence ${alert.id}`, label, () => (alert.silenced ? unsilence : silence)(alert, reload), {
      "aria-label": `${label}: ${alert.summary}`,
    }),
  );
}

export function alertsTile(alerts: Alert[]): Card {
  const open = alerts.filter((alert) => !alert.silenced);
  const critical = open.filter((alert) => alert.severity === "critical").length;
  const silenced = alerts.length - open.length;
  const detail = joined(`${critical} critical`, `${open.length - critical} warning`, silenced > 0 && `${silenced} silenced`);
  return tile(
    "Alerts",
    critical > 0 ? "critical" : open.length > 0 ? "warning" : "good",
    open.length > 0 ? `${open.length} open` : "None open",
    detail,
  );
}

export function alertsCard(alerts: Alert[], reload: () => void): Card {
  const urgency = (alert: Alert) => (alert.silenced ? 2 : alert.severity === "critical" ? 0 : 1);
  const sorted = alerts.toSorted((one, other) => urgency(one) - urgency(other) || other.since.localeCompare(one.since));
  const list = h(
    "ul",
    { class: "entries" },
    sorted.slice(0, maxAlerts).map((alert) => entry(alert, reload)),
  );
  return {
    key: "alerts",
    title: "Open alerts",
    size: "two-thirds",
    content: alerts.length > 0 ? scroller("Open alerts", list) : h("p", { class: "lead" }, "No alert is firing."),
    notes: alerts.length > maxAlerts ? [`The first ${maxAlerts} of ${alerts.length}. /v1/alerts lists them all.`] : [],
  };
}
