/** The filters live in the address, so that any view can be bookmarked or sent. */
export type Changes = Record<string, string | string[] | undefined>;

export const addressChanges = new EventTarget();

export const currentParameters = () => new URLSearchParams(location.search);

/** The current address with some parameters changed; an empty one is dropped. */
export function hrefWith(changes: Changes): string {
  const parameters = currentParameters();
  for (const [name, value] of Object.entries(changes)) {
    parameters.delete(name);
    [value ?? []]
      .flat()
      .filter(Boolean)
      .forEach((item) => parameters.append(name, item));
  }
  return `?${parameters.toString()}`;
}

function goTo(href: string): void {
  if (href !== location.search) history.pushState(null, "", href);
  addressChanges.dispatchEvent(new Event("change"));
}

export const navigate = (changes: Changes): void => goTo(hrefWith(changes));

/** Follows links between views, and the back button, without loading the page again. */
export function followLinks(): void {
  addEventListener("popstate", () => addressChanges.dispatchEvent(new Event("change")));
  document.addEventListener("click", (event) => {
    const href = event.target instanceof Element ? event.target.closest("a")?.getAttribute("href") : null;
    if (href?.startsWith("?") && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      goTo(href);
    }
  });
}
