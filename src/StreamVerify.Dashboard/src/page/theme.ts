import { button } from "./dom";

/** Charts take literal colours, so that a downloaded SVG needs no style sheet. */
export interface Palette {
  ink: string;
  muted: string;
  guide: string;
  paper: string;
  land: string;
  sea: string;
  /** After Okabe and Ito (2008), for colour-blind readers. */
  series: string[];
  better: string;
  worse: string;
  different: string;
}

export const light: Palette = {
  ink: "#1b2430",
  muted: "#566273",
  guide: "#b4bdc9",
  paper: "#ffffff",
  land: "#f6f5f0",
  sea: "#e3ecf4",
  series: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b5b3e", "#7a68c9"],
  better: "#8ec6ee",
  worse: "#f5ab78",
  different: "#ded3ee",
};

export const dark: Palette = {
  ink: "#e4e9f0",
  muted: "#a0acbc",
  guide: "#536073",
  paper: "#19212c",
  land: "#2a3441",
  sea: "#131a23",
  series: ["#56b4e9", "#f58536", "#2cc399", "#e08fbd", "#f0e442", "#7f93ff", "#c4b08a", "#c9ced6"],
  better: "#1c5f92",
  worse: "#97450c",
  different: "#4b3f66",
};

const themeKey = "streamverify-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

export const themeChanges = new EventTarget();

export const palette = (): Palette => (document.documentElement.dataset.theme === "dark" ? dark : light);

function setTheme(name: string): void {
  document.documentElement.dataset.theme = name;
  themeChanges.dispatchEvent(new Event("change"));
}

/** A report opened from a mail or a sandbox may have no storage. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

export function applyTheme(): void {
  const follow = () => setTheme(storage()?.getItem(themeKey) ?? (systemIsDark.matches ? "dark" : "light"));
  systemIsDark.addEventListener("change", follow);
  follow();
}

export function themeButton(): HTMLElement {
  const toggle = () => {
    const name = palette() === dark ? "light" : "dark";
    storage()?.setItem(themeKey, name);
    setTheme(name);
  };
  return button("theme", "◐", toggle, { "aria-label": "Switch between light and dark", title: "Light or dark" });
}
