/** Plans that take the staged changes apart, or put them on another version. */
import type { Transaction } from "@/lib/control/base/db/client";
import { redirectKey } from "@/lib/protocol/redirects/key";
import { bareRedirect, type Redirect } from "@/lib/protocol/redirects/redirect";
import type { ListedRedirect } from "@/lib/protocol/redirects/views";
import { mergeMembers } from "@/lib/protocol/staging/merge";
import type { Overlap, Overlaps } from "@/lib/protocol/staging/review";
import { LISTED_OVERLAPS } from "../config/version-transitions";
import { compareRows, type Plan, Planner } from "./plan-change";
import {
  changesOf,
  countChanges,
  lookUp,
  SCAN_ROWS,
  scanChanges,
  type View,
} from "./storage/read-rows";
import { currentVersions, type Version } from "./storage/versions";

function sidesOf(row: ListedRedirect): { before?: Redirect; after?: Redirect } {
  const redirect = bareRedirect(row);
  return row.action === "-" ? { before: redirect } : { before: row.previous, after: redirect };
}

/** The plan that makes a diff's changes, and the one that undoes them. */
export async function planChanges(
  db: Transaction,
  view: View,
): Promise<{ make: Plan; undo: Plan }> {
  const [make, undo] = [new Planner(), new Planner()];
  for await (const batch of scanChanges(db, view)) {
    for (const row of batch) {
      const { before, after } = sidesOf(row);
      make.set(redirectKey(row), before, after);
      undo.set(redirectKey(row), after, before);
    }
  }
  return { make: make.finish(), undo: undo.finish() };
}

/** One person's staged changes, as tables to lay over the live ones. */
export async function ownLayer(
  db: Transaction,
  projectId: string,
  userId: string,
): Promise<Uint8Array[]> {
  const { staged, live } = await currentVersions(db, projectId);
  return staged
    ? [(await planChanges(db, changesOf(staged, live, { by: userId }))).make.delta]
    : [];
}

/** One redirect of the draft after a rollback, from how it is live, staged and in the restored version. */
function carry(
  live?: Redirect,
  staged?: Redirect,
  restored?: Redirect,
): { row?: Redirect; outcome?: Overlap["outcome"] } {
  if (!compareRows(live, staged)) return { row: restored };
  if (!live || !compareRows(live, restored)) return { row: staged };
  if (restored)
    return staged ? { row: mergeMembers(restored, live, staged), outcome: "merged" } : {};
  // A new destination is its author's own work. Any other edit would only bring the removed redirect back.
  return staged && staged.destination !== live.destination
    ? { row: staged, outcome: "added" }
    : { outcome: "dropped" };
}

export interface CarryOver {
  /** The version that the plan applies to. */
  base: Version;
  plan: Plan;
  overlaps: Overlaps;
}

/**
 * How to get `restored` with the staged changes. Either those go on `restored`, or the rollback's changes go on
 * the staged version. The shorter list is taken, so a large import on one side costs only its count.
 */
export async function planCarryOver(
  db: Transaction,
  live: Version | undefined,
  staged: Version,
  restored: Version,
): Promise<CarryOver> {
  const draftSize = await countChanges(db, staged, live);
  const readsDraft = draftSize < SCAN_ROWS || draftSize <= (await countChanges(db, restored, live));
  const [read, base] = readsDraft ? [staged, restored] : [restored, staged];
  const planner = new Planner();
  const outcomes = new Map<string, Overlap["outcome"]>();
  let count = 0;
  for await (const batch of scanChanges(db, { version: read, diff: { base: live, only: true } })) {
    const others = await lookUp(db, { version: base }, batch.map(redirectKey));
    for (const change of batch) {
      const key = redirectKey(change);
      const { before, after } = sidesOf(change);
      const other = others.get(key);
      const { row, outcome } = readsDraft
        ? carry(before, after, other)
        : carry(before, other, after);
      planner.set(key, other, row);
      if (outcome && ++count <= LISTED_OVERLAPS) outcomes.set(key, outcome);
    }
  }
  const rows = await lookUp(db, changesOf(staged, live), [...outcomes.keys()]);
  const listed = [...outcomes].map(([key, outcome]) => ({
    name: `The redirect from ${rows.get(key)?.source}`,
    authors: rows.get(key)?.authors ?? [],
    outcome,
  }));
  return { base, plan: planner.finish(), overlaps: { listed, count } };
}
