/**
 * A spreadsheet runs a cell that starts with = + - or @, in ASCII or full width, even in quotes. One that
 * splits at semicolons or tabs ignores these quotes, and so starts a cell after each of those and each line break.
 */
const FORMULA_START = /(^|[;\t\r\n])([ "\u00a0\u3000\ufeff]*[=+\-@＝＋－＠])/g;

/** A quoted CSV cell, with an apostrophe wherever a formula could start. */
export function csvText(text: string): string {
  return `"${text.replace(FORMULA_START, "$1'$2").replaceAll('"', '""')}"`;
}

/** The same for a URL or a path, in which the sign is percent-encoded, since an apostrophe would change it. */
export function csvUrl(url: string): string {
  const encode = (sign: string) => (sign === "-" ? "%2D" : encodeURIComponent(sign));
  const defused = url.replace(
    FORMULA_START,
    (_, start: string, formula: string) => start + formula.replace(/.$/, encode),
  );
  return `"${defused.replaceAll('"', '""')}"`;
}
