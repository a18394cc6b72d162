import type { Author } from "../staging/authors";
import type { Redirect } from "./redirect";

export const SORT_FIELDS = ["source", "destination", "statusCode"] as const;
export type SortField = (typeof SORT_FIELDS)[number];

export const EXPORT_FORMATS = ["csv", "json", "jsonl"] as const;

/** A redirect, and how it differs from the version that it is compared with. */
export interface ListedRedirect extends Redirect {
  action?: "+" | "-" | "~";
  previous?: Redirect;
  /** Who made the change. */
  authors?: Author[];
}

export interface RedirectsVersion {
  id: string;
  name: string;
  state: "staged" | "live" | "past";
  redirectCount: number;
  /** Where a staged version can be tried. */
  hostname: string | null;
  url: string | null;
  /** Who edited it last. */
  authorName: string;
  /** All who have a change in it. */
  authors: Author[];
  /** Counts the published versions from 1. */
  number: number | null;
  previousId: string | null;
  modifiedAt: number;
  liveAt: number | null;
  liveByName: string | null;
}

/** What people call a version. One that nobody named has the time of its last edit for a name, as at Vercel. */
export function versionLabel({ name, number }: RedirectsVersion): string {
  if (!/^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(name)) return name;
  return number ? `Version ${number}` : "Staged version";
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
