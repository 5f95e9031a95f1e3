import { token } from "../api/client";
import { field } from "../page/dialog";
import { h } from "../page/dom";

export function signInForm(): HTMLElement {
  const wasRefused = token.get() !== null;
  token.forget();
  // A header can carry only these characters.
  const input = h("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off", "data-key": "token" });
  const onsubmit = (event: Event) => {
    event.preventDefault();
    token.set(input.value.trim());
    location.reload();
  };
  return h(
    "form",
    { class: "card stack sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    h("p", {}, "This server needs an access token. It is kept in this tab until you close it."),
    wasRefused && h("p", { class: "problem", role: "alert" }, "The server refused that token."),
    field("Access token", input),
    h("button", { class: "primary" }, "Sign in"),
  );
}

export function signOut(): void {
  token.forget();
  location.reload();
}
