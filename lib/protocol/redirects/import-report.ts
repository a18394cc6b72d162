import type { ChangeCounts, ListedRedirect } from "./views";

export const FORMAT_NAMES = {
  csv: "CSV",
  json: "JSON",
  jsonl: "JSON Lines",
  "wordpress-csv": "WordPress Redirection CSV",
  "wordpress-json": "WordPress Redirection JSON",
  shopify: "Shopify URL redirects",
  netlify: "Netlify _redirects",
  cloudflare: "Cloudflare bulk redirects",
};
export type FileFormat = keyof typeof FORMAT_NAMES;

/** The status of a row that has none. The other products' redirects are permanent. */
export function usualStatus(format: FileFormat = "csv"): number {
  return format === "csv" || format === "json" || format === "jsonl" ? 307 : 301;
}

/** What becomes of rows that only a routing rule can match. `exact` keeps those that are also a valid path. */
export const PATTERN_CHOICES = ["rules", "skip", "exact"] as const;
export type PatternChoice = (typeof PATTERN_CHOICES)[number];

/** The fields whose columns can be chosen, under the options that choose them. */
export const COLUMN_OPTIONS = {
  sourceColumn: "source",
  destinationColumn: "destination",
  statusColumn: "statusCode",
} as const;
export type ColumnOption = keyof typeof COLUMN_OPTIONS;
export const NO_COLUMN = "none";

/** How to read a file. A column goes by its name, or by its number from 1. */
export interface ReadOptions extends Partial<Record<ColumnOption, string>> {
  /** For rows that have none, in place of the format's own default. */
  defaultStatus?: number;
  patterns?: PatternChoice;
  skipBadRows?: boolean;
  /** Asks for `refused.file` in the report. */
  refusedFile?: boolean;
}

export interface Column {
  /** What to give as an option to choose it. */
  id: string;
  name: string;
  /** Its value in the first row. */
  example: string;
  /** The field that it was read as. */
  field?: string;
}

/** A file's rows have a line, and the members of a JSON list a number. */
export interface Place {
  line?: number;
  item?: number;
}

export function placeName({ line, item }: Place): string {
  if (!line) return `Redirect ${item}`;
  return item ? `Line ${line} (redirect ${item})` : `Line ${line}`;
}

export interface RefusedRows {
  count: number;
  /** The first of them. */
  rows: (Place & { reason: string })[];
  /** All of them with their reasons, in a form that imports again once they are mended. */
  file?: { name: string; text: string };
}

export interface PatternRows {
  count: number;
  /** How many of them could be stored as exact paths. */
  exactCount: number;
  /** The first of them, each as the file has it. */
  rows: (Place & { source: string; outcome: string })[];
}

/** What was found in a file. An error that refuses the file carries it too, as `report`. */
export interface FileReport {
  format?: FileFormat;
  /** Absent where the format has no columns to choose. */
  columns?: Column[];
  refused: RefusedRows;
  patterns: PatternRows;
  /** What the reader decided by itself, and which rows it left out. */
  notes: string[];
}

/** Whether a person must say which columns hold the source and the destination. */
export function lacksColumns({ columns }: Pick<FileReport, "columns">): boolean {
  const isFound = (wanted: string) => columns?.some(({ field }) => field === wanted);
  return columns !== undefined && !(isFound("source") && isFound("destination"));
}

/** What an import does, or would do, to the staged version. */
export interface ImportSummary extends ChangeCounts, FileReport {
  rows: number;
  /** Rows that gave way to another with the same source. */
  duplicates: number;
  unchanged: number;
  /** The first few changes. */
  sample: ListedRedirect[];
  /** How many routing rules it stages. */
  rules: number;
  /** The version that it was compared with. Given as `versionId`, it refuses an import into any other. */
  baseVersionId: string;
  /** Only in the preview of an overwrite: the staged, unpublished rows that it would remove or change. */
  unpublished?: { count: number; sample: ListedRedirect[] };
}
