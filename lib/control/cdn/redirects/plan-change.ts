import { setImmediate } from "node:timers/promises";
import { TableBuilder } from "@/lib/protocol/redirects/build-table";
import { redirectKey } from "@/lib/protocol/redirects/key";
import { type Redirect, sameRedirect } from "@/lib/protocol/redirects/redirect";
import { entries, entryCount, findEntry } from "@/lib/protocol/redirects/table";
import type { ChangeCounts, ListedRedirect } from "@/lib/protocol/redirects/views";

const SAMPLE_ROWS = 8;

/** A change to the staged version, worked out before anything is written. */
export interface Plan extends ChangeCounts {
  /** A table of only the rows that differ, with a tombstone for each removal. */
  delta: Uint8Array;
  /** The whole result as one table, where that is at hand. */
  whole?: Uint8Array;
  sample: ListedRedirect[];
}

/** How a row differs from the one that its key had before, or nothing if it does not. */
export function compareRows(
  before?: Redirect | null,
  after?: Redirect | null,
): ListedRedirect | undefined {
  if (!after) return before ? { ...before, action: "-" } : undefined;
  if (!before) return { ...after, action: "+" };
  return sameRedirect(before, after) ? undefined : { ...after, action: "~", previous: before };
}

/** Collects changes. Give it each key at most once. */
export class Planner {
  private readonly builder = new TableBuilder();
  private readonly counts = { "+": 0, "~": 0, "-": 0 };
  private readonly sample: ListedRedirect[] = [];

  set(key: string, before?: Redirect | null, after?: Redirect | null): void {
    const change = compareRows(before, after);
    if (!change?.action) return;
    this.builder.add({ key, redirect: after ?? null });
    this.counts[change.action]++;
    if (this.sample.length < SAMPLE_ROWS) this.sample.push(change);
  }

  finish(): Plan {
    const { "+": added, "~": changed, "-": removed } = this.counts;
    return { delta: this.builder.finish(), added, changed, removed, sample: this.sample };
  }
}

/** The plan that puts the rows `after` in the place of the rows `before`. */
export function planSwap(before: Redirect[], after: Redirect[]): Plan {
  const byKey = (rows: Redirect[]) => new Map(rows.map((row) => [redirectKey(row), row]));
  const [old, fresh] = [byKey(before), byKey(after)];
  const planner = new Planner();
  for (const key of new Set([...old.keys(), ...fresh.keys()]))
    planner.set(key, old.get(key), fresh.get(key));
  return planner.finish();
}

/** The key that a redirect would have with its case sensitivity switched. */
export function twinKey({ source, caseSensitive }: Redirect): string {
  return redirectKey({ source, caseSensitive: !caseSensitive });
}

/** Into an empty list every row is new, so the incoming table is the delta as it stands. */
function planFirstImport(incoming: Uint8Array): Plan {
  const sample: ListedRedirect[] = [];
  for (const { redirect } of entries([incoming]))
    if (redirect && sample.push({ ...redirect, action: "+" }) === SAMPLE_ROWS) break;
  return { delta: incoming, added: entryCount(incoming), changed: 0, removed: 0, sample };
}

/** The plan that adds `incoming` to the `current` tables, or with `overwrite` leaves nothing else. */
export async function planImport(
  incoming: Uint8Array,
  current: Uint8Array[],
  overwrite: boolean,
): Promise<Plan> {
  if (current.length === 0) return planFirstImport(incoming);
  const planner = new Planner();
  for await (const { key, redirect } of withYields(entries([incoming]))) {
    planner.set(key, findEntry(current, key)?.redirect, redirect);
    if (overwrite || !redirect) continue;
    // The same source with another case sensitivity is an update, though its key differs.
    const twin = findEntry(current, twinKey(redirect));
    if (twin?.redirect?.source === redirect.source && !findEntry([incoming], twin.key))
      planner.set(twin.key, twin.redirect, null);
  }
  if (!overwrite) return planner.finish();
  for await (const { key, redirect } of withYields(entries(current)))
    if (!findEntry([incoming], key)) planner.set(key, redirect, null);
  return { ...planner.finish(), whole: incoming };
}

/** Lets other requests and the edges' heartbeat in during a long loop. */
export async function* withYields<Item>(items: Iterable<Item>): AsyncGenerator<Item> {
  let count = 0;
  for (const item of items) {
    if (++count % 10_000 === 0) await setImmediate();
    yield item;
  }
}
