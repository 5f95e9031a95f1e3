export type Cell = string | number | boolean | null;
export type Row = Readonly<Record<string, Cell>>;

export interface Table<T = Row> {
  rows: T[];
  notes?: string[];
}

/** NaN for an undefined value, which a chart leaves out. */
export const numberIn = (row: Row | undefined, column: string): number => (typeof row?.[column] === "number" ? row[column] : NaN);

export const textIn = (row: Row | undefined, column: string): string => String(row?.[column] ?? "");

export const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];

export const textsIn = (rows: Row[], column: string): string[] => distinct(rows.map((row) => textIn(row, column)));

export const numbersIn = (rows: Row[], ...columns: string[]): number[] =>
  rows.flatMap((row) => columns.map((column) => numberIn(row, column))).filter(Number.isFinite);

export interface Group {
  key: string;
  first: Row;
  rows: Row[];
}

/** The rows that agree in the columns, in order of first appearance. */
export function groupsOf(rows: Row[], ...columns: string[]): Group[] {
  const groups = new Map<string, Group>();
  for (const row of rows) {
    const key = JSON.stringify(columns.map((column) => row[column] ?? null));
    const group = groups.get(key) ?? { key, first: row, rows: [] };
    group.rows.push(row);
    groups.set(key, group);
  }
  return [...groups.values()];
}
