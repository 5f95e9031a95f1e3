import * as d3 from "d3";
import type { Feed } from "../api/replies";
import { distinct } from "../api/table";
import type { Card } from "../page/card";
import { badge, h, table } from "../page/dom";
import { count, formatAgo, formatSpan, formatTime, hour, joined } from "../page/format";
import { tile } from "./health";

const sourceOf = (feed: Feed) => feed.model ?? "Observations";

export function feedsTile(feeds: Feed[]): Card {
  const late = distinct(feeds.filter((feed) => feed.state === "late").map(sourceOf));
  const arrival = d3.max(feeds, (feed) => feed.last_arrival ?? undefined);
  const detail = joined(count(distinct(feeds.map(sourceOf)).length, "source"), arrival && `last data ${formatAgo(arrival)}`);
  return tile("Feeds", late.length > 0 ? "warning" : "good", late.length > 0 ? `${late.length} late` : "On time", detail);
}

const variablesOf = (feeds: Feed[]) =>
  feeds.length > 2 ? count(feeds.length, "variable") : feeds.map(({ variable }) => variable).join(", ");

/** A line for each source; variables that differ in state or freshness get lines of their own. */
export function feedsCard(feeds: Feed[]): Card {
  const lateFirst = d3.sort(feeds, (feed) => feed.state !== "late");
  const lines = d3
    .groups(lateFirst, (feed) => JSON.stringify([feed.model, feed.state, feed.newest]))
    .flatMap(([, same]) =>
      same.slice(0, 1).map((feed) => {
        const rhythm = feed.interval_hours ? `every ${formatSpan(feed.interval_hours * hour)}` : null;
        const behind = feed.behind_hours ? `${formatSpan(feed.behind_hours * hour)} behind` : "Late";
        return [
          [h("b", {}, sourceOf(feed)), h("small", { title: same.map(({ variable }) => variable).join(", ") }, variablesOf(same))],
          [
            formatTime(feed.newest).replace(" UTC", "").replace(" ", "\u00a0"),
            h("small", {}, joined(rhythm, feed.last_arrival && `came ${formatAgo(feed.last_arrival)}`)),
          ],
          feed.state === "late" ? badge("warning", behind) : badge("good", "On time"),
        ];
      }),
    );
  const columns = [{ title: "Source" }, { title: "Newest (UTC)" }, { title: "State", numeric: true }];
  return { key: "feeds", title: "Feeds", size: "third", content: table("Feeds", columns, lines) };
}
