import type { Diagram } from "../api/replies";
import { groupsOf, textIn, type Row } from "../api/table";
import { withUnit, type Glossary } from "../charts/glossary";
import { modelStyles } from "../charts/plot";
import type { Card } from "../page/card";
import { joined } from "../page/format";
import { distributionDiagrams } from "./distribution";
import { fieldDiagrams } from "./fields";
import { pairDiagrams } from "./pairs";
import { probabilityDiagrams } from "./probability";
import type { Family } from "./renderer";
import { summaryDiagrams } from "./summary";

export const families: Family[] = [pairDiagrams, probabilityDiagrams, distributionDiagrams, summaryDiagrams, fieldDiagrams];

export const familyOf = (name: string): Family | undefined => families.find((family) => Object.hasOwn(family.renderers, name));

/** A diagram without a renderer is shown as a table. */
export function diagramCards(diagram: Diagram, rows: Row[], glossary: Glossary, scope: string): Card[] {
  const renderer = familyOf(diagram.name)?.renderers[diagram.name];
  const split = renderer?.split ?? [];
  const groups = groupsOf(rows, "variable", "threshold", ...split);
  return groups.map(({ key, first, rows: own }) => {
    const variable = textIn(first, "variable");
    const model = split.includes("model") ? `, ${textIn(first, "model")}` : "";
    const axis = (label: string) => withUnit(label, glossary.unit(variable));
    return {
      key: diagram.name + key,
      title: `${diagram.title}: ${glossary.subject(variable, textIn(first, "threshold"))}${model}`,
      subtitle: joined(...split.filter((column) => column !== "model").map((column) => `${column} ${textIn(first, column)}`), scope),
      size: !renderer ? "full" : groups.length > 2 ? "third" : "half",
      help: diagram.how_to_read,
      rows: own,
      draw: renderer && ((canvas) => renderer.draw({ rows: own, canvas, glossary, styles: modelStyles(glossary, canvas), axis })),
    };
  });
}
