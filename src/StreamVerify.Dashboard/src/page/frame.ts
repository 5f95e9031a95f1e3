import icon from "../../public/icon.svg?inline";
import { h, type Child } from "./dom";
import { themeButton } from "./theme";

/** The bar, the main area and the foot that the dashboard and a report share. */
export function showFrame(nav: HTMLElement, state: Child, content: Child, foot: Child): void {
  const brand = h("span", { class: "brand" }, h("img", { src: icon, alt: "", width: 24, height: 24 }), "StreamVerify");
  document.body.replaceChildren(
    h("a", { class: "skip", href: "#main" }, "Skip to the content"),
    h("header", {}, brand, nav, h("div", { class: "state" }, state, themeButton())),
    h("main", { id: "main", tabindex: -1 }, content),
    h("footer", {}, foot),
  );
}
