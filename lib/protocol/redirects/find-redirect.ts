import { normalisePath } from "../http/url-text";
import { findDotted } from "./dotted-sources";
import { canonicalPath, lookupKey } from "./key";
import type { Redirect } from "./redirect";
import { findEntry, keyKinds, kindBit } from "./table";

interface RedirectMatch {
  source: string;
  status: number;
  /** Ready for the `Location` header, with the request's query if the redirect keeps it. */
  location: string;
}

const LOOKUP_ORDER = [
  { withHost: true, caseSensitive: true },
  { withHost: true, caseSensitive: false },
  { withHost: false, caseSensitive: true },
  { withHost: false, caseSensitive: false },
];
const NOT_VISIBLE_ASCII = /[^!-~]+/g;

function escapeForHeader(text: string): string {
  return text.replace(NOT_VISIBLE_ASCII, (run) => encodeURIComponent(run.toWellFormed()));
}

function location({ destination, preserveQueryParams }: Redirect, query: string): string {
  // A host name outside ASCII needs Punycode, which percent signs cannot stand in for.
  const needsParsing = destination[0] !== "/" && destination.search(NOT_VISIBLE_ASCII) >= 0;
  const target = escapeForHeader(needsParsing ? new URL(destination).href : destination);
  if (!preserveQueryParams || !query) return target;
  const fragmentAt = target.includes("#") ? target.indexOf("#") : target.length;
  const base = target.slice(0, fragmentAt);
  const joint = !base.includes("?") ? "?" : /[?&]$/.test(base) ? "" : "&";
  return base + joint + escapeForHeader(query) + target.slice(fragmentAt);
}

/** The bulk redirect for a request. `path` is as the visitor sent it, and `query` has no `?`. */
export function findRedirect(
  tables: readonly Uint8Array[],
  request: { hostname: string; path: string; query: string },
): RedirectMatch | undefined {
  let kinds = 0;
  for (const table of tables) kinds |= keyKinds(table);
  if (kinds === 0) return undefined;

  const sent = canonicalPath(request.path);
  const normal = normalisePath(request.path);
  const path = normal === request.path ? sent : canonicalPath(normal);
  for (const { withHost, caseSensitive } of LOOKUP_ORDER) {
    if (!(kinds & kindBit(withHost, caseSensitive))) continue;
    const hostname = withHost ? request.hostname : "";
    const key = lookupKey(hostname, path, caseSensitive);
    const asSent = sent === path ? undefined : lookupKey(hostname, sent, caseSensitive);
    const redirect =
      (asSent && findEntry(tables, asSent)?.redirect) ||
      findEntry(tables, key)?.redirect ||
      findDotted(tables, key);
    if (redirect) {
      const { source, statusCode } = redirect;
      return { source, status: statusCode, location: location(redirect, request.query) };
    }
  }
  return undefined;
}
