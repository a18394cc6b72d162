export interface Download {
  fileName: string;
  contentType: string;
  text: AsyncIterable<string>;
}

const CONTENT_TYPES = {
  csv: "text/csv; charset=utf-8",
  json: "application/json",
  jsonl: "application/jsonl",
};

/** Streams rows as a file. `columns` gives each cell of a CSV row, already quoted. */
export function exportFile<Row>(
  name: string,
  format: keyof typeof CONTENT_TYPES,
  columns: Record<string, (row: Row) => string>,
  batches: AsyncIterable<Row[]>,
): Download {
  const cells = Object.values(columns);
  let written = 0;
  const write = {
    csv: (row: Row) => `${cells.map((cell) => cell(row)).join()}\r\n`,
    json: (row: Row) => `${written++ ? "," : ""}\n  ${JSON.stringify(row)}`,
    jsonl: (row: Row) => `${JSON.stringify(row)}\n`,
  }[format];
  async function* text() {
    // Excel reads UTF-8 only behind a byte order mark.
    if (format === "csv") yield `\ufeff${Object.keys(columns).join()}\r\n`;
    if (format === "json") yield "[";
    for await (const batch of batches) yield batch.map(write).join("");
    if (format === "json") yield "\n]\n";
  }
  return { fileName: `${name}.${format}`, contentType: CONTENT_TYPES[format], text: text() };
}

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
