import { get } from "../api/client";
import type { Status } from "../api/replies";
import { messageCard, type Card } from "../page/card";
import { h, type Tone } from "../page/dom";
import { count, formatCompact, formatNumber, joined, words } from "../page/format";
import type { Part } from "./view";

export const tile = (title: string, tone: Tone, headline: string, detail: string): Card => ({
  key: `tile ${title}`,
  size: "quarter",
  bare: true,
  content: h("div", { class: `tile ${tone}` }, h("h2", {}, title), h("strong", {}, headline), h("small", {}, detail)),
});

function serviceTile({ ready, nodes, kafka }: Status): Card {
  const down = nodes.filter((node) => !node.reachable).length;
  const lag = !kafka ? "no Kafka" : kafka.lag === null ? "Kafka lag unknown" : `Kafka lag ${formatNumber(kafka.lag)}`;
  const detail = joined(count(nodes.length, "node"), down > 0 && `${down} unreachable`, lag);
  return tile("Service", !ready ? "critical" : down > 0 ? "warning" : "good", ready ? "Ready" : "Not ready", detail);
}

function ledgerTile({ ledger }: Status): Card {
  if (!ledger) return tile("Forecast values", "warning", "Unknown", "Part of the store is not answering");
  const { paired, waiting, excluded } = ledger.forecasts;
  const detail = joined(
    `${formatCompact(waiting)} waiting`,
    `${formatCompact(excluded)} excluded`,
    `${formatCompact(ledger.refused.records)} refused`,
  );
  return tile("Forecast values", "neutral", `${formatCompact(paired)} paired`, detail);
}

function problemsOf({ problems, warnings, kafka, ledger }: Status): Card[] {
  const reasons = Object.entries(ledger?.refused.why ?? {}).map(([reason, records]) => `${words(reason)} (${formatNumber(records)})`);
  const messages = [
    ...problems,
    ...warnings,
    ...(kafka?.warnings ?? []),
    ...(reasons.length > 0 ? [`Refused records: ${reasons.join(", ")}.`] : []),
  ];
  return messages.length > 0 ? [messageCard("problems", messages, problems.length > 0 ? "problem" : "notice")] : [];
}

/** The status visits every tile of the store, so it is asked for seldom. */
export const health: Part = {
  rest: 15_000,
  isPolled: true,
  async load({ signal }) {
    const status = await get<Status>("status", {}, signal);
    return [serviceTile(status), ledgerTile(status), ...problemsOf(status)];
  },
};
