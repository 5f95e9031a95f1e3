import type { Card } from "../page/card";
import { h } from "../page/dom";
import { token } from "../api/client";
import { hour } from "../page/format";
import { health } from "./health";
import type { View } from "./view";

const step = (title: string, text: string, ...commands: string[]): Card => ({
  key: title,
  title,
  size: "full",
  content: [h("p", {}, text), commands.map((command) => h("pre", {}, command))],
});

export function howToSend(): Card[] {
  const url = new URL(".", location.href).href.replace(/\/$/, "");
  const now = Math.floor(Date.now() / hour) * hour;
  const [issued, time] = [now - 6 * hour, now].map((at) => new Date(at).toISOString().replace(".000", ""));
  const authorization = token.get() === null ? "" : ' -H "Authorization: Bearer $TOKEN"';
  const curl = (route: string, record: object) =>
    `curl ${url}/v1/${route} -H 'Content-Type: application/json'${authorization} \\\n  -d '${JSON.stringify(record)}'`;
  const place = { station: "01492", variable: "t2m", unit: "degC" };
  return [
    step(
      "Send a forecast and its observation",
      "A score needs both, for the same station, variable and time. This page changes as soon as they arrive.",
      curl("forecasts", { model: "mine", ...place, issued, leads: [6], values: [-2.9] }),
      curl("observations", { ...place, time, value: -3.2 }),
    ),
    step(
      "Or publish files",
      "Forecasts have the columns model, station, variable, issued, lead and value; observations have station, variable, time and value.",
      `streamverify publish --url ${url} --forecasts forecasts.csv --observations observations.csv`,
    ),
    step(
      "Or look around first",
      "The demo runs a server of its own on synthetic weather.",
      "streamverify demo --urls http://127.0.0.1:8081",
    ),
  ];
}

export const emptyView: View = {
  name: "overview",
  tab: "Overview",
  title: "No forecasts yet",
  filters: [],
  parts: [
    // Records that were refused, or a broker that is down, may be why there is nothing.
    { ...health, load: async (context) => (await health.load(context)).filter((card) => card.key === "problems") },
    { load: () => Promise.resolve(howToSend()) },
  ],
};
