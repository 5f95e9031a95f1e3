import { ApiProblem, get, messageOf, token, unauthorized } from "../api/client";
import type { Catalog, Forecast } from "../api/replies";
import { followStream } from "../api/stream";
import { Glossary } from "../charts/glossary";
import { CardList, messageCard } from "../page/card";
import { button, focusKey, h, update } from "../page/dom";
import { showFrame } from "../page/frame";
import { themeChanges } from "../page/theme";
import { viewFor, views } from "../views/registry";
import type { Part, View } from "../views/view";
import { addressChanges, currentParameters, followLinks, hrefWith } from "./address";
import { Connection } from "./connection";
import { Pacer } from "./pacer";
import { Selection } from "./selection";
import { signInForm, signOut } from "./sign-in";

const shortestRest = 1000;
const catalogRest = 10_000;
const pollInterval = 15_000;

interface LivePart {
  part: Part;
  list: CardList;
  pacer: Pacer;
  /** Whether the cards answer the current address. */
  isShown: boolean;
  hasFailed: boolean;
}

const filtersOf = (view: View) => view.filters.filter((filter) => filter.isShown?.(currentParameters()) ?? true);

/** Changes when a name or a lead comes or goes, but not with each new value. */
function namesIn(catalog: Catalog | undefined): string {
  const leads = ({ model, leads: hours, newest_pair }: Forecast) => [model, hours, newest_pair === null];
  return JSON.stringify([
    catalog?.station_count,
    catalog?.variables.map(({ name, unit, forecasts }) => [name, unit, forecasts.map(leads)]),
  ]);
}

class Dashboard {
  private readonly nav = h("nav", { "aria-label": "Views" });
  private readonly heading = h("div");
  private readonly filters = h("div", { class: "filters", role: "group", "aria-label": "Filters" });
  private readonly cautions = h("div", { class: "notice" });
  private readonly grid = h("div", { class: "grid" });
  private readonly connection = new Connection();
  private readonly stopped = new AbortController();
  private readonly catalogPacer = new Pacer(
    (signal) => this.loadCatalog(signal),
    () => (this.isEmpty ? shortestRest : catalogRest),
  );
  private glossary: Glossary | undefined;
  private view: View | undefined;
  private parts: LivePart[] = [];
  private search = location.search;
  private isBehind = false;

  start(): void {
    const pause = button("pause", "Pause", () => {
      this.connection.togglePause();
      pause.textContent = this.connection.isPaused ? "Resume" : "Pause";
      this.catchUp();
    });
    showFrame(
      this.nav,
      [this.connection.badge, pause, token.get() !== null && button("sign-out", "Sign out", signOut)],
      [this.connection.banner, this.heading, this.filters, this.cautions, this.grid],
      ["Times are UTC. Coastlines from Natural Earth. ", h("a", { href: "assets/licenses.txt" }, "Licences")],
    );
    followLinks();
    addressChanges.addEventListener("change", () => this.search !== location.search && this.open());
    themeChanges.addEventListener("change", () => this.showControls());
    unauthorized.addEventListener("refused", () => this.askForToken(), { once: true });
    document.addEventListener("visibilitychange", () => this.catchUp());
    setInterval(
      () => this.refresh(({ part, hasFailed }) => part.isPolled === true || hasFailed, this.glossary === undefined),
      pollInterval,
    );
    this.catalogPacer.now();
    void followStream(
      { event: (name, data) => this.hear(name, data), lost: (reason) => this.connection.lost(reason) },
      this.stopped.signal,
    );
  }

  private get isEmpty(): boolean {
    return !this.glossary?.catalog.variables.some(({ forecasts }) => forecasts.some((forecast) => forecast.newest_pair !== null));
  }

  private selection(glossary: Glossary, view: View): Selection {
    return new Selection(currentParameters(), glossary, [...filtersOf(view).map(({ name }) => name), ...(view.parameters ?? [])]);
  }

  private hear(name: string, data: string): void {
    const isBack = !this.connection.isOpen;
    if (name === "problem" || name === "revision") {
      this.connection.setTrouble("stream", name === "problem" ? (JSON.parse(data) as { detail: string }).detail : undefined);
    }
    this.connection.heard();
    if (name === "revision" || isBack) this.refresh(() => true, true);
    else if (name === "alerts") this.refresh(({ part }) => part.isPolled === true, false);
  }

  /** A hidden or paused page asks for nothing, and catches up later. */
  private refresh(wanted: (part: LivePart) => boolean, catalogToo: boolean): void {
    if (this.stopped.signal.aborted) return;
    if (document.hidden || this.connection.isPaused) {
      this.isBehind = true;
      return;
    }
    if (catalogToo) this.catalogPacer.soon();
    this.parts.filter(wanted).forEach(({ pacer }) => pacer.soon());
  }

  private catchUp(): void {
    if (!this.isBehind) return;
    this.isBehind = false;
    this.refresh(() => true, true);
  }

  private async loadCatalog(signal: AbortSignal): Promise<void> {
    try {
      const before = namesIn(this.glossary?.catalog);
      this.glossary = new Glossary(await get<Catalog>("catalog", {}, signal));
      this.connection.setTrouble("catalog", undefined);
      if (viewFor(currentParameters(), this.glossary.catalog) !== this.view) {
        this.open();
      } else {
        this.showControls();
        if (namesIn(this.glossary.catalog) !== before) this.refresh(() => true, false);
      }
    } catch (problem) {
      if (signal.aborted) return;
      this.connection.setTrouble("catalog", messageOf(problem));
      setTimeout(() => this.refresh(() => false, true), catalogRest / 2);
    }
  }

  private async loadPart(live: LivePart, signal: AbortSignal): Promise<void> {
    if (!this.glossary || !this.view) return;
    try {
      const selection = this.selection(this.glossary, this.view);
      const cards = await live.part.load({
        selection,
        glossary: this.glossary,
        signal,
        reload: () => this.parts.forEach(({ pacer }) => pacer.now()),
      });
      signal.throwIfAborted();
      live.list.show(cards);
      [live.isShown, live.hasFailed] = [true, false];
      this.connection.setTrouble(live, undefined);
    } catch (problem) {
      if (signal.aborted) return;
      // A question that is wrong gets its answer in place. After any other failure the old charts stay, marked as stale.
      const isWrong = problem instanceof ApiProblem && problem.status === 400;
      live.hasFailed = !isWrong;
      if (isWrong || !live.isShown) live.list.show([messageCard("problem", [messageOf(problem)], "problem")]);
      this.connection.setTrouble(live, isWrong ? undefined : messageOf(problem));
    }
    live.list.element.removeAttribute("aria-busy");
  }

  private open(): void {
    if (!this.glossary || this.stopped.signal.aborted) return;
    this.search = location.search;
    const view = viewFor(currentParameters(), this.glossary.catalog);
    if (view !== this.view) {
      const hadFocus = this.grid.contains(document.activeElement);
      this.closeParts();
      this.view = view;
      this.parts = view.parts.map((part) => {
        const pacer = new Pacer(
          (signal) => this.loadPart(live, signal),
          () => part.rest ?? shortestRest,
        );
        const live: LivePart = { part, list: new CardList(), pacer, isShown: false, hasFailed: false };
        return live;
      });
      this.grid.replaceChildren(...this.parts.map(({ list }) => list.element));
      if (hadFocus) document.querySelector("main")?.focus();
      scrollTo(0, 0);
    }
    this.showControls();
    for (const live of this.parts) {
      live.isShown = false;
      live.list.element.setAttribute("aria-busy", "true");
      live.pacer.now();
    }
  }

  private closeParts(): void {
    for (const live of this.parts.splice(0)) {
      live.pacer.stop();
      live.list.show([]);
      this.connection.setTrouble(live, undefined);
    }
  }

  private showControls(): void {
    const { glossary, view } = this;
    if (!glossary || !view || this.stopped.signal.aborted) return;
    const selection = this.selection(glossary, view);
    const link = ({ name, tab }: View) =>
      h("a", { href: hrefWith({ view: name }), "aria-current": name === view.name && "page", "data-key": `view ${name}` }, tab);
    document.title = `${view.title} · StreamVerify`;
    update(this.nav, views.filter((other) => other.isOffered?.(glossary.catalog) ?? true).map(link));
    update(this.heading, h("h1", {}, view.title));
    update(
      this.filters,
      filtersOf(view).map((filter) => filter.control(selection)),
    );
    update(
      this.cautions,
      selection.cautions.map((caution) => h("p", {}, caution)),
    );
  }

  private askForToken(): void {
    this.stopped.abort();
    this.catalogPacer.stop();
    this.closeParts();
    document.title = "Sign in · StreamVerify";
    showFrame(h("div"), null, signInForm(), null);
    focusKey(document, "token");
  }
}

export const startDashboard = (): void => new Dashboard().start();
