import { distinct } from "../api/table";
import { modelStyles } from "../charts/plot";
import { field } from "../page/dialog";
import { h, type Child } from "../page/dom";
import { swatch } from "../page/figure";
import { palette } from "../page/theme";
import { currentParameters, navigate, type Changes } from "./address";
import { periods, type Selection } from "./selection";

/** A control above a view. Its name is that of the parameter in the address. */
export interface Filter {
  name: string;
  /** By default it is. */
  isShown?(parameters: URLSearchParams): boolean;
  control(selection: Selection): Child;
}

export interface Choice {
  value: string;
  label?: string;
  group?: string;
  hint?: string;
}

const valueOf = (event: Event) => (event.target as HTMLInputElement).value.trim();

/** A value that the address has and the list lacks is added, so that the control never lies. */
export function select(name: string, label: string, choices: Choice[], chosen: string, changes?: (value: string) => Changes): Child {
  const all = choices.some(({ value }) => value === chosen) ? choices : [{ value: chosen }, ...choices];
  const options = (group: string | undefined) =>
    all
      .filter((choice) => choice.group === group)
      .map(({ value, label: text, hint }) => h("option", { value, selected: value === chosen, title: hint }, text ?? value));
  const groups = distinct(all.map((choice) => choice.group)).map((group) =>
    group ? h("optgroup", { label: group }, options(group)) : options(group),
  );
  const onchange = (event: Event) => {
    const { value } = event.target as HTMLSelectElement;
    navigate(changes?.(value) ?? { [name]: value });
  };
  return field(label, h("select", { "data-key": name, onchange }, groups));
}

export const variable: Filter = {
  name: "variable",
  control(selection) {
    const choices = selection.variables.map(({ name }) => ({ value: name }));
    return select("variable", "Variable", choices, selection.variable?.name ?? "", (name) => changesForVariable(selection, name));
  },
};

/** Keeps the filters that still make sense for another variable. */
export function changesForVariable({ glossary }: Selection, name: string): Changes {
  const now = currentParameters();
  const forecasts = glossary.variable(name)?.forecasts ?? [];
  const [score, lead] = [now.get("score") ?? "", now.get("lead") ?? ""];
  return {
    variable: name,
    threshold: undefined,
    model: now.getAll("model").filter((model) => forecasts.some((forecast) => forecast.model === model)),
    score: forecasts.some((forecast) => forecast.scores.includes(score)) ? score : undefined,
    lead: forecasts.some((forecast) => forecast.leads.includes(Number(lead))) ? lead : undefined,
  };
}

export const models: Filter = {
  name: "model",
  control(selection) {
    const names = distinct(selection.available.map((forecast) => forecast.model));
    const chosen = selection.models;
    const { entry } = modelStyles(selection.glossary, { width: 0, palette: palette() });
    const onchange = (event: Event) => {
      const boxes = [...(event.currentTarget as Element).querySelectorAll("input")];
      const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
      if (ticked.length === 0) boxes.forEach((box) => (box.checked = true));
      navigate({ model: ticked.length === boxes.length ? [] : ticked });
    };
    const chip = (name: string) => {
      const box = h("input", { type: "checkbox", value: name, checked: chosen.includes(name), "data-key": `model ${name}` });
      return h("label", { class: "chip" }, box, swatch(entry(name)), name);
    };
    return (
      names.length > 0 &&
      h("fieldset", { class: "field", onchange }, h("legend", {}, "Models"), h("div", { class: "chips" }, names.map(chip)))
    );
  },
};

export const oneModel: Filter = {
  name: "one-model",
  control: (selection) =>
    select(
      "model",
      "Model",
      distinct(selection.available.map(({ model }) => model)).map((value) => ({ value })),
      selection.models[0] ?? "",
    ),
};

/** @param fallback The score that is shown when none is chosen; without it, a few usual ones are. */
export const score = (fallback?: (selection: Selection) => string | undefined): Filter => ({
  name: "score",
  control(selection) {
    const choices = selection.scores.map((name): Choice => {
      const meaning = selection.glossary.score(name);
      return { value: name, group: meaning?.family, hint: meaning && `${meaning.summary}\n${meaning.formula}; ${meaning.range}` };
    });
    const usual = fallback ? [] : [{ value: "", label: "The usual ones" }];
    return select("score", "Score", [...usual, ...choices], selection.get("score") ?? fallback?.(selection) ?? "");
  },
});

export const threshold: Filter = {
  name: "threshold",
  control(selection) {
    const known = distinct([...(selection.variable?.thresholds ?? []), ...selection.forecasts.flatMap((forecast) => forecast.thresholds)]);
    const input = h("input", {
      type: "text",
      list: "thresholds",
      value: selection.get("threshold") ?? "",
      placeholder: known.join(", ") || "e.g. >=1",
      "data-key": "threshold",
      onchange: (event) => navigate({ threshold: valueOf(event) }),
    });
    return [
      field("Threshold", input),
      h(
        "datalist",
        { id: "thresholds" },
        known.map((value) => h("option", { value })),
      ),
    ];
  },
};

/** @param fallback The lead that is shown when none is chosen; without it, all are pooled. */
export const lead = (fallback?: (selection: Selection) => string | undefined): Filter => ({
  name: "lead",
  control(selection) {
    const choices = selection.leads.map((hours) => ({ value: String(hours), label: `${hours} h` }));
    const all = fallback ? [] : [{ value: "", label: "All leads" }];
    return choices.length > 0 && select("lead", "Lead", [...all, ...choices], selection.get("lead") ?? fallback?.(selection) ?? "");
  },
});

export const period: Filter = {
  name: "window",
  control(selection) {
    const choices = [...periods].map(([value, label]) => ({ value, label }));
    const date = (name: "from" | "to", label: string) => {
      // A year that is being typed passes through 0002, 0020 and 0202.
      const onchange = (event: Event) => !valueOf(event).startsWith("0") && navigate({ [name]: valueOf(event) });
      return field(label, h("input", { type: "date", value: selection.times[name]?.slice(0, 10) ?? "", "data-key": name, onchange }));
    };
    return [
      select("window", "Period", choices, selection.period, (window) => ({ window, from: undefined, to: undefined })),
      selection.period === "dates" && [date("from", "From"), date("to", "Before")],
    ];
  },
};

export const reference = (fallback?: (selection: Selection) => string): Filter => ({
  name: "reference",
  control(selection) {
    const names = distinct(["persistence", "climatology", ...selection.available.map(({ model }) => model)]).map((value) => ({ value }));
    const none = fallback ? [] : [{ value: "", label: "None" }];
    return select("reference", "Reference", [...none, ...names], selection.get("reference") ?? fallback?.(selection) ?? "");
  },
});

const maxTagValues = 200;

export const tag: Filter = {
  name: "tag",
  control(selection) {
    const { tags, stations } = selection.glossary.catalog;
    const choices = tags.flatMap((group) => {
      const values = distinct(stations.map((station) => station.tags[group]))
        .filter((value) => typeof value === "string")
        .sort();
      return values.length > maxTagValues
        ? []
        : values.map((label) => ({ value: `${group}=${label.replaceAll(",", "\\,")}`, label, group }));
    });
    const chosen = selection.get("tag") ?? "";
    return (choices.length > 0 || chosen !== "") && select("tag", "Stations", [{ value: "", label: "All" }, ...choices], chosen);
  },
};

export const equalize: Filter = {
  name: "equalize",
  control(selection) {
    const onchange = (event: Event) => navigate({ equalize: (event.target as HTMLInputElement).checked ? "true" : undefined });
    const box = h("input", { type: "checkbox", checked: selection.get("equalize") !== undefined, "data-key": "equalize", onchange });
    const title = "At each lead, keep only the cases that every chosen model has.";
    return selection.available.length > 1 && h("label", { class: "chip", title }, box, "Common cases");
  },
};
