/**
 * A key keeps the `.` and `..` segments of its source, since it is the identity of stored rows. Requests
 * lose theirs, so each table's few such keys are indexed by the key that they stand for.
 */
import { canonicalPath, normalKey } from "./key";
import { type Entry, entriesHolding, findEntry } from "./table";

const indexes = new WeakMap<Uint8Array, Map<string, string[]>>();

function indexOf(table: Uint8Array): Map<string, string[]> {
  let index = indexes.get(table);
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
  indexes.set(table, index);
  return index;
}

/** The latest redirect whose source has dot segments, and without them has this key. */
export function findDotted(tables: readonly Uint8Array[], key: string): Entry["redirect"] {
  for (const table of tables) {
    const stored = indexOf(table)
      .get(key)
      ?.findLast((one) => findEntry(tables, one)?.redirect);
    if (stored) return findEntry(tables, stored)?.redirect ?? null;
  }
  return null;
}
