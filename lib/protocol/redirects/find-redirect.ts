export interface RedirectMatch {
  source: string;
  status: number;
  /** Ready for the `Location` header, with the request's query if the redirect keeps it. */
  location: string;
}

/** The bulk redirect for a request. `path` is as the visitor sent it, and `query` has no `?`. */
export function findRedirect(
  _tables: readonly Uint8Array[],
  _request: { hostname: string; path: string; query: string },
): RedirectMatch | undefined {
  return undefined;
}
