/** What can move a terminal's cursor, start a line, or turn the text around it back to front. */
const CONTROLS = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
/** Those that `JSON.stringify` leaves as they are. */
const CONTROLS_IN_JSON = /[\u007f-\u009f\p{Bidi_Control}\u2028\u2029]/gu;

/** Text that stays text on a terminal, and on one line. */
export function plainText(text: string): string {
  return text.replace(CONTROLS, " ");
}

/** JSON with the same value, which is safe to show on a terminal. */
export function plainJson(json: string): string {
  return json.replace(
    CONTROLS_IN_JSON,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

const QUOTED_CHARACTERS = 40;

/** The start of someone's text in quotes, by which a message tells it from the rest of a list. */
export function quoteStart(text: string): string {
  const start = plainText(text.slice(0, QUOTED_CHARACTERS)).toWellFormed();
  return `"${start}${text.length > QUOTED_CHARACTERS ? "…" : ""}"`;
}
