import { encodeUnsafe, normalisePath } from "../http/url-text";
import { canonicalPath, lookupKey, normalKey } from "./key";
import type { Redirect } from "./redirect";
import { type Entry, entriesHolding, findEntry, keyKinds, kindBit } from "./table";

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
const NOT_VISIBLE_ASCII = /[^!-~]/;

/**
 * A key keeps the `.` and `..` segments of its source, since it is the identity of stored rows. Requests
 * lose theirs, so each table's few such keys are indexed by the key that they stand for.
 */
const dottedIndexes = new WeakMap<Uint8Array, Map<string, string[]>>();

function dottedIndex(table: Uint8Array): Map<string, string[]> {
  let index = dottedIndexes.get(table);
  if (index) return index;
  index = new Map();
  for (const { key, redirect } of entriesHolding(table, "/.")) {
    const normal = normalKey(key);
    if (!redirect || normal === key) continue;
    // From `/a/../b` to `/b` only tidies a path, and must not send `/b` to itself.
    if (normal.split("\u0001")[0] === canonicalPath(redirect.destination).toLowerCase()) continue;
    const keys = index.get(normal) ?? [];
    keys.push(key);
    index.set(normal, keys);
  }
  dottedIndexes.set(table, index);
  return index;
}

/** The latest redirect whose source has dot segments, and without them has this key. */
function findDotted(tables: readonly Uint8Array[], key: string): Entry["redirect"] {
  for (const table of tables) {
    const stored = dottedIndex(table)
      .get(key)
      ?.findLast((one) => findEntry(tables, one)?.redirect);
    if (stored) return findEntry(tables, stored)?.redirect ?? null;
  }
  return null;
}

function location({ destination, preserveQueryParams }: Redirect, query: string): string {
  // A host name outside ASCII needs Punycode, which percent signs cannot stand in for.
  const needsParsing = destination[0] !== "/" && NOT_VISIBLE_ASCII.test(destination);
  const target = encodeUnsafe(needsParsing ? new URL(destination).href : destination);
  if (!preserveQueryParams || !query) return target;
  const fragmentAt = target.includes("#") ? target.indexOf("#") : target.length;
  const base = target.slice(0, fragmentAt);
  const joint = !base.includes("?") ? "?" : /[?&]$/.test(base) ? "" : "&";
  return base + joint + encodeUnsafe(query) + target.slice(fragmentAt);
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
