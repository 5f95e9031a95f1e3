import { badge, h, update } from "../page/dom";
import { formatClock } from "../page/format";

/** Says whether what the page shows is current, in the bar and, when it is not, in a banner. */
export class Connection {
  readonly badge = h("span", { role: "status" });
  readonly banner = h("div", { class: "banner" });
  isPaused = false;
  private link: "connecting" | "open" | "lost" = "connecting";
  private reason: string | undefined;
  private currentAt: number | undefined;
  private readonly troubles = new Map<unknown, string>();

  constructor() {
    this.show();
  }

  get isOpen(): boolean {
    return this.link === "open";
  }

  heard(): void {
    this.link = "open";
    if (!this.isPaused && this.troubles.size === 0) this.currentAt = Date.now();
    this.show();
  }

  lost(reason: string | undefined): void {
    [this.link, this.reason] = ["lost", reason];
    this.show();
  }

  /** Why a source could not be brought up to date; undefined once it has been. */
  setTrouble(source: unknown, message: string | undefined): void {
    if (message === undefined) this.troubles.delete(source);
    else this.troubles.set(source, message);
    this.show();
  }

  togglePause(): void {
    this.isPaused = !this.isPaused;
    this.show();
  }

  private show(): void {
    const [trouble] = this.troubles.values();
    const age = this.currentAt === undefined ? "" : ` What you see was current at ${formatClock(this.currentAt)}.`;
    const [state, warning] =
      this.link === "lost"
        ? [badge("critical", "Disconnected"), `${this.reason ?? "The server cannot be reached."}${age} Trying again.`]
        : trouble
          ? [badge("warning", "Stale"), trouble + age]
          : this.isPaused
            ? [badge("neutral", "Paused")]
            : this.link === "open"
              ? [badge("good", "Live")]
              : [badge("neutral", "Connecting")];
    update(this.badge, state);
    update(this.banner, warning && h("p", { class: "problem", role: "alert" }, warning));
  }
}
