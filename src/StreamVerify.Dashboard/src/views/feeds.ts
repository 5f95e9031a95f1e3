import * as d3 from "d3";
import type { Feed } from "../api/replies";
import { distinct } from "../api/table";
import { isArchived } from "../live/selection";
import type { Card } from "../page/card";
import { badge, h, table, type Child } from "../page/dom";
import { count, formatAgo, formatSpan, formatTime, hour, joined } from "../page/format";
import { tile } from "./health";

const sourceOf = (feed: Feed) => feed.model ?? "Observations";

export function feedsTile(feeds: Feed[]): Card {
  const late = distinct(feeds.filter((feed) => feed.state === "late").map(sourceOf));
  const arrival = d3.max(feeds, (feed) => feed.last_arrival ?? undefined);
  const detail = joined(count(distinct(feeds.map(sourceOf)).length, "source"), arrival && `last data ${formatAgo(arrival)}`);
  if (feeds.every((feed) => isArchived(feed.newest))) return tile("Feeds", "neutral", "No recent data", detail);
  return tile("Feeds", late.length > 0 ? "warning" : "good", late.length > 0 ? `${late.length} late` : "On time", detail);
}

function stateOf(feed: Feed): Child {
  if (feed.state === "ok") return isArchived(feed.newest) ? badge("neutral", "Not recent") : badge("good", "On time");
  return [badge("warning", "Late"), feed.behind_hours ? h("small", {}, `${formatSpan(feed.behind_hours * hour)} behind`) : null];
}

function lineOf(feed: Feed, variables: string[]): Child[] {
  const names = variables.join(", ");
  const rhythm = feed.interval_hours ? `every ${formatSpan(feed.interval_hours * hour)}` : null;
  return [
    [h("b", {}, sourceOf(feed)), h("small", { title: names }, variables.length > 2 ? count(variables.length, "variable") : names)],
    [
      h("time", {}, formatTime(feed.newest).replace(" UTC", "")),
      h("small", {}, joined(rhythm, feed.last_arrival && `came ${formatAgo(feed.last_arrival)}`)),
    ],
    stateOf(feed),
  ];
}

/** A line for each source; variables that differ in state or freshness get lines of their own. */
export function feedsCard(feeds: Feed[]): Card {
  const lateFirst = d3.sort(feeds, (feed) => feed.state !== "late");
  const groups = d3.groups(lateFirst, (feed) => JSON.stringify([feed.model, feed.state, feed.newest]));
  const lines = groups.flatMap(([, same]) =>
    same.slice(0, 1).map((feed) =>
      lineOf(
        feed,
        same.map(({ variable }) => variable),
      ),
    ),
  );
  const columns = [{ title: "Source" }, { title: "Newest (UTC)" }, { title: "State", numeric: true }];
  return { key: "feeds", title: "Feeds", size: "third", content: table("Feeds", columns, lines) };
}
