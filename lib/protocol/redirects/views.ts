import type { Redirect } from "./redirect";

export const SORT_FIELDS = ["source", "destination", "statusCode"] as const;
export type SortField = (typeof SORT_FIELDS)[number];

export const EXPORT_FORMATS = ["csv", "json", "jsonl"] as const;

/** A redirect, and how it differs from the version that it is compared with. */
export interface ListedRedirect extends Redirect {
  action?: "+" | "-" | "~";
  previous?: Redirect;
}

export interface RedirectsVersion {
  id: string;
  name: string;
  state: "staged" | "live" | "past";
  redirectCount: number;
  /** Where a staged version can be tried. */
  hostname: string | null;
  url: string | null;
  authorName: string;
  previousId: string | null;
  modifiedAt: number;
  liveAt: number | null;
  liveByName: string | null;
}

export interface RedirectsPage {
  redirects: ListedRedirect[];
  /** Null while the project has no such version. */
  version: RedirectsVersion | null;
  total: number;
  page: number;
  perPage: number;
}

export interface ChangeCounts {
  added: number;
  changed: number;
  removed: number;
}

/** What an import does, or would do, to the staged version. */
export interface ImportSummary extends ChangeCounts {
  rows: number;
  /** Rows that a later row with the same source replaced. */
  duplicates: number;
  unchanged: number;
  /** The first few changes. */
  sample: ListedRedirect[];
  notes: string[];
}
