import type { Row } from "../api/table";
import type { Glossary } from "../charts/glossary";
import type { modelStyles } from "../charts/plot";
import type { Canvas, Figure } from "../page/figure";

export interface Drawing {
  /** The rows of one variable and threshold. */
  rows: Row[];
  canvas: Canvas;
  glossary: Glossary;
  styles: ReturnType<typeof modelStyles>;
  /** Adds the variable's unit to a label. */
  axis: (label: string) => string;
}

export interface Renderer {
  /** The diagram gets a card for each value of these columns. Models are overlaid unless "model" is one of them. */
  split?: string[];
  draw: (drawing: Drawing) => Figure;
}

/** Renderers by the name that the catalog gives their diagram. */
export interface Family {
  title: string;
  renderers: Record<string, Renderer>;
}
