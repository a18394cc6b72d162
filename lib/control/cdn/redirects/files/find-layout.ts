import { parse } from "csv-parse/sync";
import type { ReadOptions } from "@/lib/protocol/redirects/import-report";
import { quoted, readFlag } from "@/lib/protocol/redirects/parse-redirect";
import { fieldNamed, simplify } from "./columns";
import { lineError } from "./errors";
import { BARE_URL } from "./formats";

const DELIMITERS = [",", ";", "\t", "|"];
const LINES_ABOVE_HEADER = 50;
const LOOKS_LIKE_ROW = /^["\s]*(\/|https?:)[^,;\t|]*[,;\t|]["\s]*(\/|https?:)/i;
const STATUS = /^(30[12378]\b|3\.0\d+e)/i;
const CLOUDFLARE_NAMES = [
  "Source URL",
  "Target URL",
  "Status code",
  "Preserve query string",
  "Include subdomains",
  "Subpath matching",
  "Preserve path suffix",
];

/** Where a table starts, and how its cells are parted. */
export interface Layout {
  /** The index of its first line. */
  start: number;
  delimiter: string;
  /** The first row under the header. */
  first: string[];
  /** Only for a table with no header: the names that its columns go by. */
  names?: string[];
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch {
    return line.split(delimiter).map((cell) => cell.trim());
  }
}

function isAddress(cell: string): boolean {
  return /^(\^?\/|https?:\/\/)/i.test(cell) || BARE_URL.test(cell);
}

function isHeader(cells: string[], { sourceColumn = "" }: ReadOptions): boolean {
  if (cells.some((cell) => /^["\s]*\//.test(cell))) return false;
  const chosen = /^\d+$/.test(sourceColumn) ? "" : simplify(sourceColumn);
  if (chosen && cells.length > 1 && cells.map(simplify).includes(chosen)) return true;
  const fields = cells.map(fieldNamed);
  return fields.includes("source") && fields.includes("destination");
}

/** Names the columns of a table that has no header, by what its first rows hold. */
function guessNames(rows: string[][]): string[] {
  const all = (column: number, test: (cell: string) => boolean) =>
    rows.filter((cells) => test(cells[column] ?? "")).length * 2 > rows.length;
  const hasOptions = rows.some((cells) =>
    cells.slice(3).some((cell) => readFlag(cell) !== undefined),
  );
  if (all(0, (cell) => BARE_URL.test(cell) || (hasOptions && /^https?:/i.test(cell))))
    return CLOUDFLARE_NAMES;
  if (rows.some(([source = ""]) => BARE_URL.test(source)) && all(0, (cell) => cell[0] !== "/"))
    return CLOUDFLARE_NAMES;
  const width = Math.max(...rows.map((cells) => cells.findLastIndex(Boolean) + 1));
  const names = Array.from({ length: width }, () => "");
  if (all(2, (cell) => /^[01]$/.test(cell)) && all(3, (cell) => /^\d{3}$/.test(cell)))
    return names.map(
      (_, at) => "source target regex code type hits title status".split(" ")[at] ?? "",
    );
  const [source, destination] = [...names.keys()].filter((at) =>
    rows.some((cells) => isAddress(cells[at] ?? "")),
  );
  if (source === undefined || destination === undefined) return names;
  names[source] = "Source";
  names[destination] = "Destination";
  // Rows further down may have a status where these have none.
  if (destination === width - 1 || rows.some((cells) => STATUS.test(cells[destination + 1] ?? "")))
    names[destination + 1] = "Status";
  return names;
}

/** A table whose header has other names, or that has none, starts at or just above its first addresses. */
function findByContent(lines: string[]): Layout | undefined {
  const isRow = (cells: string[]) => cells.filter(Boolean).length > 1 && cells[0]?.[0] !== "#";
  const addresses = (rows: string[][]) => rows.filter(isRow).flat().filter(isAddress).length;
  const { delimiter, rows } = DELIMITERS.map((delimiter) => ({
    delimiter,
    rows: lines.map((line) => cellsOf(line, delimiter)),
  })).reduce((best, next) => (addresses(next.rows) > addresses(best.rows) ? next : best));
  const at = rows.findIndex((cells) => isRow(cells) && cells.some(isAddress));
  const first = rows[at];
  if (!first) return undefined;
  const header = rows.slice(0, at).findLastIndex(isRow);
  if (header >= 0) return { start: header, delimiter, first };
  // Rows that are remarks or failed formulas belong to the table, so that they are named.
  const start = rows.findIndex((cells) => cells.filter(Boolean).length > 1);
  return { start, delimiter, first, names: guessNames(rows.slice(at).filter(isRow)) };
}

/** The header is the first line that names both required columns, and it shows the delimiter. */
export function findLayout(head: string[], options: ReadOptions): Layout {
  const lines = head.slice(0, LINES_ABOVE_HEADER);
  for (const [start, text] of lines.entries()) {
    const delimiter = DELIMITERS.find((candidate) => isHeader(text.split(candidate), options));
    if (delimiter) {
      const below = lines.slice(start + 1).map((line) => cellsOf(line, delimiter));
      return { start, delimiter, first: below.find((cells) => cells.some(isAddress)) ?? [] };
    }
    if (LOOKS_LIKE_ROW.test(text)) break;
  }
  const layout = findByContent(lines);
  if (layout) return layout;
  const first = lines.findIndex((text) => text.trim());
  throw lineError(
    first + 1,
    `The redirects need a header row above them that names the columns source and destination. The file starts with ${quoted(lines[first]?.trim() ?? "")}.`,
  );
}
