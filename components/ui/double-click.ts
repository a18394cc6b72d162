const DIALOG_PART = "[role=dialog], [role=alertdialog], [data-overlay]";
const CONTROL = "button, a, label, summary, tr";
/** Safari counts every tap as a first click, so two are one gesture by their time and place. */
const DOUBLE_TAP = { ms: 350, pixels: 24 };

/**
 * Drops the second click of a double click if the first has put something else under the pointer:
 * a dialog, its next step, or the page behind it. Returns the function that stops it.
 */
export function guardDoubleClicks(): () => void {
  let first: { event: MouseEvent; control: Element; label: unknown; inDialog: boolean } | undefined;

  function isRepeat(event: MouseEvent, before: MouseEvent): boolean {
    const isTap = event instanceof PointerEvent && event.pointerType === "touch";
    const distance = Math.hypot(event.clientX - before.clientX, event.clientY - before.clientY);
    const isSoon = event.timeStamp - before.timeStamp < DOUBLE_TAP.ms;
    return event.detail > 1 || (isTap && isSoon && distance < DOUBLE_TAP.pixels);
  }

  function onClick(event: MouseEvent) {
    // The keyboard's and scripts' clicks have no count.
    if (event.detail === 0 || !(event.target instanceof Element)) return;
    const control = event.target.closest(CONTROL) ?? event.target;
    const label = control.textContent;
    const inDialog = control.closest(DIALOG_PART) !== null;
    if (!first || !isRepeat(event, first.event)) first = { event, control, label, inDialog };
    else if ((inDialog || first.inDialog) && (control !== first.control || label !== first.label)) {
      event.preventDefault();
      event.stopPropagation();
    }
  }

  window.addEventListener("click", onClick, true);
  return () => window.removeEventListener("click", onClick, true);
}
