/** What each open dialog gives the focus back to, best first. */
const openersOf = new WeakMap<Element, Element[]>();

/** The control that has the focus, and what opened the menu or the dialog around it, which may close first. */
export function findOpeners(): Element[] {
  const focused = globalThis.document?.activeElement;
  if (!focused) return [];
  if (focused === document.body)
    return openersOf.get(document.querySelector("[role=dialog]") ?? focused) ?? [];
  const menuButton = document.getElementById(
    focused.closest("[role=menu]")?.getAttribute("aria-labelledby") ?? "",
  );
  const dialog = (menuButton ?? focused).closest("[role=dialog]");
  return [focused, menuButton ?? [], (dialog && openersOf.get(dialog)) ?? []].flat();
}

export function rememberOpeners(dialog: Element, openers: Element[]): void {
  openersOf.set(dialog, openers);
}

/** If the opener has gone with its row, the page's content is the nearest thing. */
export function returnFocus(openers: Element[]): void {
  const opener = openers.find(({ isConnected }) => isConnected);
  // A dialog that has taken this one's place keeps the focus.
  if (document.activeElement?.closest("[role=dialog]")?.contains(opener ?? null) === false) return;
  if (opener instanceof HTMLElement) opener.focus();
  else if (!document.querySelector("[role=dialog]"))
    document.getElementById("content")?.focus({ preventScroll: true });
}

/**
 * Scrolls to each error as it appears, and at a submission to one that is already there. Returns the
 * function that stops it.
 */
export function keepErrorsInView(dialog: HTMLElement): () => void {
  let shown = new WeakSet<Element>();
  function showNewError() {
    const footer = dialog.querySelector<HTMLElement>("[data-footer]");
    const fresh = [...dialog.querySelectorAll("[role=alert]")].filter(
      (alert) => !shown.has(alert) && !footer?.contains(alert),
    );
    for (const alert of fresh) shown.add(alert);
    dialog.style.setProperty("--above-footer", `${(footer?.offsetHeight ?? 0) + 12}px`);
    fresh[0]?.scrollIntoView({ block: "nearest" });
  }
  function onSubmit() {
    shown = new WeakSet();
    showNewError();
  }
  const observer = new MutationObserver(showNewError);
  observer.observe(dialog, { subtree: true, childList: true, attributeFilter: ["role"] });
  dialog.addEventListener("submit", onSubmit);
  return () => {
    observer.disconnect();
    dialog.removeEventListener("submit", onSubmit);
  };
}
