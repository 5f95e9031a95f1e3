import type { Catalog } from "../api/replies";
import type { Table } from "../api/table";
import type { Glossary } from "../charts/glossary";
import type { Filter } from "../live/filters";
import type { Selection } from "../live/selection";
import { messageCard, type Card } from "../page/card";

export interface Context {
  selection: Selection;
  glossary: Glossary;
  signal: AbortSignal;
  /** Loads the whole view again, after the user has changed something on the server. */
  reload: () => void;
}

/** Some of a view's cards. Parts load and refresh apart, so a slow one holds up no other. */
export interface Part {
  load(context: Context): Promise<Card[]>;
  /** The least time between two loads, in milliseconds. */
  rest?: number;
  /** It can change without new data, as a feed does by falling late. */
  isPolled?: boolean;
}

export interface View {
  /** The value of `view` in the address. */
  name: string;
  tab: string;
  title: string;
  filters: Filter[];
  /** Parameters of the address that the view reads without a filter. */
  parameters?: string[];
  parts: Part[];
  /** Whether it has a tab; by default it has. */
  isOffered?(catalog: Catalog): boolean;
}

/** The cards, and after them the server's notes, which also say why a table is empty. */
export function withNotes(cards: Card[], { notes = [] }: Table<unknown>, more: string[] = []): Card[] {
  const messages = cards.length > 0 ? [...notes, ...more] : notes.length > 0 ? notes : ["Nothing matches these filters."];
  return messages.length > 0 ? [...cards, messageCard("notes", messages)] : cards;
}
