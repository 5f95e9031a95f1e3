import { post, remove } from "../api/client";
import type { Exclusion } from "../api/replies";
import type { Card } from "../page/card";
import { ask, choice, field } from "../page/dialog";
import { button, h } from "../page/dom";
import { formatTime, joined } from "../page/format";

function exclude(station: string, variable: string, reload: () => void): void {
  ask({
    title: `Exclude ${station}`,
    text: "Its observations leave every score, past ones too. Nothing is deleted, and you can restore them.",
    fields: [
      field(
        "Variable",
        choice("variable", [
          [variable, variable],
          ["", "All variables"],
        ]),
      ),
      field("From (UTC; empty for the beginning)", h("input", { type: "datetime-local", name: "from" })),
      field("Before (UTC; empty for no end)", h("input", { type: "datetime-local", name: "to" })),
      field("Reason", h("input", { name: "reason", required: true, maxlength: 200 })),
    ],
    action: "Exclude",
    submit(answer) {
      const time = (name: string) => (answer(name) ? new Date(`${answer(name)}Z`).toISOString().replace(".000", "") : undefined);
      const exclusion = {
        station,
        variable: answer("variable") || undefined,
        from: time("from"),
        to: time("to"),
        reason: answer("reason"),
      };
      return post("exclusions", exclusion).then(reload);
    },
  });
}

function entry({ id, station, variable, from, to, reason }: Exclusion, reload: () => void): HTMLElement {
  const extent = joined(
    variable ?? "all variables",
    from && `from ${formatTime(from)}`,
    to && `before ${formatTime(to)}`,
    !from && !to && "all times",
  );
  const restore = () =>
    ask({
      title: `Restore ${station}`,
      text: `These observations return to every score: ${extent}.`,
      action: "Restore",
      submit: () => remove("exclusions", id).then(reload),
    });
  return h(
    "li",
    {},
    h("div", {}, reason, h("small", {}, extent)),
    button(`restore ${id}`, "Restore", restore, { "aria-label": `Restore ${extent}` }),
  );
}

export function exclusionsCard(station: string, variable: string, all: Exclusion[], reload: () => void): Card {
  const active = all.filter((exclusion) => exclusion.station === station && exclusion.active);
  return {
    key: "exclusions",
    title: "Exclusions",
    content: [
      active.length > 0
        ? h(
            "ul",
            { class: "entries" },
            active.map((exclusion) => entry(exclusion, reload)),
          )
        : h("p", { class: "lead" }, "Nothing from this station is excluded by hand."),
      h(
        "p",
        {},
        button(`exclude ${station} ${variable}`, "Exclude observations…", () => exclude(station, variable, reload)),
      ),
    ],
  };
}
