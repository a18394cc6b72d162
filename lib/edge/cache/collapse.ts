/** Request collapsing: requests for the same thing share one fetch, unless a purge rules that out. */

import { CANCELLED, type Cancellation } from "../model/cancellation";
import { type Entry, needsConfirming, type SharedHead } from "../model/entry";
import type { Marks } from "../model/purge-marks";
import { variantKey } from "./cache-key";
import type { FillPlan } from "./fill-plan";
import { type Found, findCopy, type Lookup, prepareLookup } from "./lookup";
import type { CacheRequest, SharedFill } from "./region";
import type { FillResult } from "./reply";

/** A request waits for at most this many fetches of others before it makes its own. */
const MAX_WAITS = 3;

export interface SharedFetch<Result> {
  /** The change number when the fetch began. */
  sequence: number;
  wait(waiter: Cancellation): Promise<Result>;
}

/** A request that might share a fetch. */
export interface Waiter {
  /** The change number when it arrived. */
  arrivedAt: number;
  marks: Marks;
  cancellation: Cancellation;
}

/**
 * Waits for another request's fetch. A purge that succeeded before the waiter arrived rules out any
 * response whose fetch began before that purge: such a fetch is overtaken, and its body must not be served.
 *
 * If the tags that the response is expected to have show that already, it returns nothing, and at once.
 * The caller can then begin a fetch with no `await` between, which keeps a rush to a single fetch.
 */
export function joinFetch<Result extends object>(
  fetch: SharedFetch<Result>,
  { arrivedAt, marks, cancellation }: Waiter,
  expectedTags: string[],
  tagsOf: (result: Result) => string[],
): Promise<{ result: Result; isOvertaken: boolean }> | undefined {
  const isOvertaken = (tags: string[]) =>
    fetch.sequence < arrivedAt && marks.purgedSince(fetch.sequence, tags);
  if (isOvertaken(expectedTags)) return undefined;
  return fetch
    .wait(cancellation)
    .then((result) => ({ result, isOvertaken: isOvertaken(tagsOf(result)) }));
}

/** A request that needs the origin before it can be answered. */
export type Miss = Pick<FillPlan, "lookup" | "fillKey" | "previous" | "ofGet">;

export function describeMiss(request: CacheRequest, lookup: Lookup, [entry, state]: Found): Miss {
  const [ofGet] = request.method === "HEAD" ? findCopy(request, prepareLookup(request, "GET")) : [];
  if (entry && state !== "dropped") return { lookup, fillKey: entry.key, previous: entry, ofGet };
  const vary = request.region.store.knownVary(lookup.baseKey);
  return { lookup, fillKey: variantKey(lookup.baseKey, vary, lookup.selectors), ofGet };
}

export interface Collapsing {
  cancellation: Cancellation;
  mayJoin(fill: SharedFill): boolean;
  /** Whether another request's failure is this one's too. */
  acceptsFailure?(result: FillResult): boolean;
  /** `owner` ends when this request stops waiting for the fill. */
  beginFill(fillKey: string, owner: Cancellation): SharedFill;
}

/** Without a `fill`, the result is a copy that another request has stored meanwhile. */
export type Collapsed = { isCollapsed: boolean } & (
  | { fill: SharedFill; result: FillResult }
  | { fill?: undefined; result: { kind: "stored"; head: Entry } }
);

/** A fill may bring a body that is older than itself, from a tier or by a 304, which it has judged for its own URL alone. */
function predatesPurgeByUrl({ purgeStatus, tags }: SharedHead, { arrivedAt, marks }: Waiter) {
  const { urlSequence = arrivedAt } = purgeStatus;
  return urlSequence < arrivedAt && marks.purgedSince(urlSequence, tags);
}

const tagsOfFill = (result: FillResult) => ("head" in result ? result.head.tags : []);

/** Answers a miss with the fill of another request where that is right, and otherwise with one of its own. */
export async function collapse(
  request: CacheRequest,
  { lookup, fillKey, previous }: Miss,
  { cancellation, mayJoin, acceptsFailure, beginFill }: Collapsing,
): Promise<Collapsed> {
  const waiter = { arrivedAt: request.state.sequence, marks: request.site.marks, cancellation };
  for (let waits = 0; waits < MAX_WAITS; waits++) {
    const fill = request.region.fills.get(fillKey);
    const joined =
      fill && mayJoin(fill) && joinFetch(fill, waiter, previous?.tags ?? [], tagsOfFill);
    if (!joined) break;
    const { result, isOvertaken } = await joined;
    // A timeout is always passed on, since sitting out a second one would double it.
    const isTimeout = result.kind === "failed" && result.error.status === 504;
    if (isTimeout || acceptsFailure?.(result)) return { fill, result, isCollapsed: true };
    if (!("head" in result) || needsConfirming(result.head.terms)) break;

    fillKey = variantKey(lookup.baseKey, result.head.terms.vary, lookup.selectors);
    const isWhole = result.kind === "stored" || result.relay.isJoinable;
    if (isOvertaken || predatesPurgeByUrl(result.head, waiter)) fill.withdraw();
    else if (fillKey === result.head.key && isWhole) return { fill, result, isCollapsed: true };
    const [head, found] = findCopy(request, lookup);
    if (head && found === "fresh") return { result: { kind: "stored", head }, isCollapsed: true };
  }
  if (cancellation.isCancelled) throw CANCELLED;
  const fill = beginFill(fillKey, cancellation);
  return { fill, result: await fill.wait(cancellation), isCollapsed: false };
}
