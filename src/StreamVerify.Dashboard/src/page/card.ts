import { messageOf } from "../api/client";
import type { Row } from "../api/table";
import { button, h, table, update, type Child } from "./dom";
import { downloadCsv, downloadSvg } from "./download";
import { swatch, type Canvas, type Figure } from "./figure";
import { formatNumber } from "./format";
import { palette, themeChanges } from "./theme";

/** One box on the page. Views and reports are lists of these. */
export interface Card {
  /** The same key means the same box after an update. */
  key: string;
  title?: string;
  subtitle?: string;
  /** A sentence on how to read the chart. */
  help?: string;
  size?: "quarter" | "third" | "half" | "two-thirds" | "full";
  /** The data for the table and the CSV. Without a chart or content, the card shows them as a table. */
  rows?: Row[];
  draw?: (canvas: Canvas) => Figure;
  content?: Child;
  notes?: string[];
  /** The content explains the colours, so only a download needs the legend. */
  hidesLegend?: boolean;
  /** No frame. */
  bare?: boolean;
}

const maxTableRows = 200;

export const messageCard = (key: string, messages: string[], kind: "notice" | "problem" = "notice"): Card => ({
  key,
  size: "full",
  bare: true,
  content: h(
    "div",
    { class: kind, role: kind === "problem" ? "alert" : undefined },
    messages.map((message) => h("p", {}, message)),
  ),
});

function dataTable(label: string, rows: Row[]): Child {
  const names = Object.keys(rows[0] ?? {}).filter((name) => rows.some((row) => row[name] !== null));
  const columns = names.map((title) => ({ title, numeric: rows.some((row) => typeof row[title] === "number") }));
  const cells = rows.slice(0, maxTableRows).map((row) => names.map((name) => row[name]));
  return [
    table(
      `Data of ${label}`,
      columns,
      cells.map((row) => row.map((cell) => (typeof cell === "number" ? formatNumber(cell) : String(cell ?? "")))),
    ),
    rows.length > maxTableRows &&
      h("p", { class: "note" }, `The first ${maxTableRows} of ${formatNumber(rows.length)} rows. The CSV has all.`),
  ];
}

/** A card's element, which outlives updates so that focus, scrolling and an open table do too. */
class CardBox {
  readonly element = h("section");
  private readonly head = h("div", { class: "card-head" });
  private readonly legend = h("div", { class: "legend" });
  private readonly chart = h("div", { class: "chart" });
  private readonly body = h("div", { class: "card-body" });
  private readonly resizes = new ResizeObserver(() => this.fit());
  private readonly redraw = () => this.draw();
  private card: Card = { key: "" };
  private width = 0;
  private showsTable = false;

  constructor() {
    this.element.append(this.head, this.legend, this.chart, this.body);
    this.resizes.observe(this.chart);
    themeChanges.addEventListener("change", this.redraw);
  }

  show(card: Card): void {
    this.card = card;
    this.element.className = `${card.bare ? "bare" : "card"} ${card.size ?? "half"}`;
    this.chart.hidden = !card.draw;
    this.legend.hidden = card.hidesLegend === true;
    this.write();
    this.width = this.chart.clientWidth;
    this.draw();
  }

  remove(): void {
    this.resizes.disconnect();
    themeChanges.removeEventListener("change", this.redraw);
    this.element.remove();
  }

  private write(): void {
    const { title = "", subtitle, help, rows, draw, content, notes = [] } = this.card;
    update(this.head, title && [h("h2", {}, title), this.tools(), subtitle && h("p", { class: "subtitle" }, subtitle)]);
    update(
      this.body,
      content,
      help && h("p", { class: "help" }, help),
      notes.map((note) => h("p", { class: "note" }, note)),
      rows && (this.showsTable || !(draw ?? content)) && dataTable(title, rows),
    );
  }

  private tools(): Child {
    const { title = "", rows, draw } = this.card;
    const toggle = () => {
      this.showsTable = !this.showsTable;
      this.write();
    };
    const saveSvg = () => this.card.draw && downloadSvg(this.card.title ?? "", this.card.subtitle ?? "", this.card.draw);
    const saveCsv = () => downloadCsv(`${this.card.title ?? ""} ${this.card.subtitle ?? ""}`, this.card.rows ?? []);
    return h(
      "div",
      { class: "tools" },
      rows && draw && button("table", "Table", toggle, { "aria-expanded": String(this.showsTable), "aria-label": `Table of ${title}` }),
      draw && button("svg", "SVG", saveSvg, { "aria-label": `Download SVG of ${title}` }),
      rows && button("csv", "CSV", saveCsv, { "aria-label": `Download CSV of ${title}` }),
    );
  }

  private fit(): void {
    // Measured here and drawn later: measuring between drawings would lay out a long report once for each card.
    const width = this.chart.clientWidth;
    if (width !== this.width) requestAnimationFrame(this.redraw);
    this.width = width;
  }

  private draw(): void {
    const { draw, title, subtitle } = this.card;
    if (!draw || this.width === 0) {
      update(this.legend);
      return;
    }
    try {
      const { plots, legend, legendTitle } = draw({ width: this.width, palette: palette() });
      update(
        this.legend,
        legendTitle && h("b", {}, legendTitle),
        legend.map((entry) => h("span", {}, swatch(entry), entry.label)),
      );
      plots.forEach((plot) => plot.setAttribute("aria-hidden", "true"));
      this.chart.replaceChildren(...plots);
      this.chart.setAttribute("role", "img");
      this.chart.setAttribute("aria-label", `${title ?? "Chart"}, ${subtitle ?? ""}. The Table button gives its numbers.`);
      if (plots.some((plot) => Number(plot.getAttribute("width")) > this.width)) this.chart.tabIndex = 0;
      else this.chart.removeAttribute("tabindex");
    } catch (problem) {
      this.chart.removeAttribute("role");
      this.chart.replaceChildren(h("p", { class: "problem" }, `This chart could not be drawn: ${messageOf(problem)}`));
    }
  }
}

/** A run of cards within the page's grid. */
export class CardList {
  readonly element = h("div", { class: "cards" });
  private boxes = new Map<string, CardBox>();

  show(cards: Card[]): void {
    const boxes = new Map(cards.map((card) => [card.key, this.boxes.get(card.key) ?? new CardBox()]));
    [...this.boxes].filter(([key]) => !boxes.has(key)).forEach(([, box]) => box.remove());
    this.boxes = boxes;
    [...boxes.values()].forEach(({ element }, index) => {
      // Moving an element would drop its focus.
      if (this.element.children[index] !== element) this.element.insertBefore(element, this.element.children[index] ?? null);
    });
    cards.forEach((card) => boxes.get(card.key)?.show(card));
  }
}
