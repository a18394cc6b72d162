/**
 * A spreadsheet runs a cell that starts with = + - or @, in ASCII or full width, even in quotes. One that
 * splits at semicolons or tabs ignores these quotes, and so starts a cell after each of those and each line break.
 */
const FORMULA_START = /(^|[;\t\r\n])([ "\u00a0\u3000\ufeff]*[=+\-@＝＋－＠])/g;

/** A quoted CSV cell, with an apostrophe wherever a formula could start. */
export function csvText(text: string): string {
  return `"${text.replace(FORMULA_START, "$1'$2").replaceAll('"', '""')}"`;
}
