export type Child = Node | string | false | null | undefined | Child[];
type Attribute = string | number | boolean | undefined | ((event: Event) => void);

function nodesOf(child: Child): (Node | string)[] {
  return Array.isArray(child) ? child.flatMap(nodesOf) : child ? [child] : [];
}

/** Builds an element. Strings become text, never markup; an attribute such as onclick takes a listener. */
export function h<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes: Record<string, Attribute> = {}, ...children: Child[]) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/** A button whose key lets it keep the focus when its surroundings are rebuilt. */
export const button = (key: string, label: Child, onclick: () => void, attributes: Record<string, Attribute> = {}) =>
  h("button", { type: "button", "data-key": key, onclick, ...attributes }, label);

/** A box that scrolls by keyboard too. */
export const scroller = (label: string, ...children: Child[]) =>
  h("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": label, "data-key": `scroller ${label}` }, children);

export function focusKey(within: ParentNode, key: string | null | undefined): void {
  if (key) within.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** Replaces the children that differ, but for a date being typed, and carries over the focus and the scroll positions. */
export function update(parent: Element, ...children: Child[]): void {
  const active = parent.contains(document.activeElement) ? document.activeElement : null;
  const isTyping = active?.matches("input[type=date]") === true;
  const scrolled = [...parent.querySelectorAll(".scroller")].map((box) => ({ left: box.scrollLeft, top: box.scrollTop }));
  const fresh = nodesOf(children).map((child) => (typeof child === "string" ? new Text(child) : child));
  const old = [...parent.childNodes];
  fresh.forEach((node, index) => {
    const before = old[index];
    if (!before) parent.append(node);
    else if (!before.isEqualNode(node) && !(isTyping && before.contains(active))) before.replaceWith(node);
  });
  old.slice(fresh.length).forEach((node) => node.remove());
  parent.querySelectorAll(".scroller").forEach((box, index) => box.scrollTo(scrolled[index]));
  if (active && !active.isConnected) focusKey(parent, active.getAttribute("data-key"));
}

export type Tone = "good" | "warning" | "critical" | "neutral";

const signs: Record<Tone, string> = { good: "✓", warning: "!", critical: "✕", neutral: "" };

/** A state, told by sign and word as well as by colour. */
export const badge = (tone: Tone, label: string) =>
  h("span", { class: `badge ${tone}` }, signs[tone] && h("span", { "aria-hidden": "true" }, signs[tone]), label);

export interface Column {
  title: string;
  numeric?: boolean;
}

export function table(label: string, columns: Column[], rows: Child[][]): HTMLElement {
  const align = (index: number) => (columns[index]?.numeric ? "number" : undefined);
  const head = h(
    "tr",
    {},
    columns.map((column, index) => h("th", { scope: "col", class: align(index) }, column.title)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell, index) => h("td", { class: align(index) }, cell)),
    ),
  );
  return scroller(label, h("table", {}, h("thead", {}, head), h("tbody", {}, body)));
}
