export const REDIRECT_STATUSES = [301, 302, 303, 307, 308] as const;

export interface Redirect {
  /** A path, or a full URL to match one host only. Kept as it was written. */
  source: string;
  destination: string;
  statusCode: number;
  caseSensitive: boolean;
  preserveQueryParams: boolean;
  /** Vercel's API carries this field. It is stored and returned, and has no effect. */
  query: boolean;
}

export function isPermanent(statusCode: number): boolean {
  return statusCode === 301 || statusCode === 308;
}

export function sameRedirect(a: Redirect, b: Redirect): boolean {
  return (
    a.source === b.source &&
    a.destination === b.destination &&
    a.statusCode === b.statusCode &&
    a.caseSensitive === b.caseSensitive &&
    a.preserveQueryParams === b.preserveQueryParams &&
    a.query === b.query
  );
}

/** The redirect alone, without what a diff adds to it. */
export function bareRedirect(row: Redirect): Redirect {
  const { source, destination, statusCode, caseSensitive, preserveQueryParams, query } = row;
  return { source, destination, statusCode, caseSensitive, preserveQueryParams, query };
}
