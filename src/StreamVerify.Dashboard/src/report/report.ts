import type { Catalog } from "../api/replies";
import type { Table } from "../api/table";
import { fieldCards, type FieldPicture } from "../charts/field";
import { Glossary } from "../charts/glossary";
import { mapCards, worldOf, type Atlas, type World } from "../charts/map";
import { scorecardCards } from "../charts/scorecard";
import { scoreCards } from "../charts/scores";
import { diagramCards } from "../diagrams/registry";
import { CardList, type Card } from "../page/card";
import { h } from "../page/dom";
import { showFrame } from "../page/frame";

/** As ReportWriter in the command line tool writes it. */
export interface Report {
  title: string;
  description: string[];
  catalog: Catalog;
  sections: Section[];
  world: Atlas | null;
  licenses: string;
}

interface Section {
  /** Sections with the same heading stand together. */
  heading: string;
  kind: string;
  /** The key of scores, the reference of a scorecard, or the name of a diagram. */
  name: string;
  scope: string;
  table: Table;
  picture: FieldPicture | null;
}

type SectionRenderer = (section: Section, glossary: Glossary, world: World | undefined) => Card[];

const asTable: SectionRenderer = ({ name, scope, table }) => [{ key: name, title: name, subtitle: scope, size: "full", rows: table.rows }];

/** A section of any other kind is shown as a table. */
const renderers: Record<string, SectionRenderer> = {
  scores: ({ table, name, scope }, glossary) => scoreCards(table.rows, name, glossary, scope),
  map: ({ table, scope }, glossary, world) => mapCards(table.rows, glossary, { world, scope }),
  scorecard: ({ table, name, scope }, glossary) => scorecardCards(table.rows, name, glossary, scope),
  field: ({ picture, table, name, scope }) => (picture ? fieldCards(picture, table.rows, name, scope) : []),
  diagram: (section, glossary, world) => {
    const diagram = glossary.catalog.diagrams.find(({ name }) => name === section.name);
    if (!diagram) return asTable(section, glossary, world);
    const cards = diagramCards(diagram, section.table.rows, glossary, section.scope);
    return cards.map((card) => (card.draw ? { ...card, size: "third" } : card));
  },
};

export function showReport(report: Report): void {
  const glossary = new Glossary(report.catalog);
  const world = report.world ? worldOf(report.world) : undefined;
  const chapters = [...new Set(report.sections.map((section) => section.heading))].map((heading, index) => {
    const sections = report.sections.filter((section) => section.heading === heading);
    const list = new CardList();
    list.show(sections.flatMap((section) => (renderers[section.kind] ?? asTable)(section, glossary, world)));
    const notes = [...new Set(sections.flatMap((section) => section.table.notes ?? []))];
    const body = [notes.map((note) => h("p", { class: "notice" }, note)), h("div", { class: "grid" }, list.element)];
    return { heading, id: `part-${index + 1}`, body };
  });
  document.title = report.title;
  showFrame(
    h(
      "nav",
      { "aria-label": "Contents" },
      chapters.map(({ heading, id }) => h("a", { href: `#${id}` }, heading)),
    ),
    null,
    [
      h(
        "div",
        {},
        h("h1", {}, report.title),
        report.description.map((line) => h("p", { class: "lead" }, line)),
      ),
      chapters.map(({ heading, id, body }) => [h("h2", { id, class: "heading" }, heading), body]),
    ],
    h(
      "details",
      {},
      h("summary", {}, "Coastlines from Natural Earth. Licences of the libraries in this file"),
      h("pre", {}, report.licenses),
    ),
  );
}
