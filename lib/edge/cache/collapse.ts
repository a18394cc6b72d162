import type { ServerResponse } from "node:http";
import { amended, type Outcome } from "@/lib/protocol/cache/cache-status";
import { freshness, isOriginFailure } from "@/lib/protocol/cache/freshness";
import type { StorageTerms } from "@/lib/protocol/cache/response-policy";
import { Cancellation } from "../model/cancellation";
import { canCoverError, type Entry } from "../model/entry";
import { type Exchange, isAuthorized } from "../model/request";
import { interimForwarder } from "../pipeline/extra-fields";
import { deliverEntry, deliverError, deliverShared, deliverUnshared } from "../pipeline/send";
import { variantKey } from "./cache-key";
import { Fill, type FillResult } from "./fill";
import { findCopy, type Lookup } from "./lookup";

/** A request waits for at most this many fetches of others before it makes its own. */
const MAX_WAITS = 3;

/** A request that needs the origin before it can be answered. */
export interface Miss {
  lookup: Lookup;
  fillKey: string;
  previous?: Entry;
  /** What to report if the fetch succeeds and is stored. */
  outcome: Outcome;
}

function failedStatus(result: FillResult): number | undefined {
  return result.kind === "private" && isOriginFailure(result.response.status)
    ? result.response.status
    : undefined;
}

/** Serves the old copy in place of a failed fetch, if it allows that, and says whether it did. */
function coverFailure(
  exchange: Exchange,
  response: ServerResponse,
  miss: Miss,
  result: FillResult,
): boolean {
  const originStatus = failedStatus(result);
  if (result.kind !== "failed" && originStatus === undefined) return false;
  const { previous } = miss;
  if (!previous || !canCoverError(previous, exchange.site.marks, exchange.state.nowMs()))
    return false;
  const outcome: Outcome = {
    result: "STALE",
    reason: "stale-if-error",
    forward: "stale",
    originStatus,
  };
  deliverEntry(exchange, response, previous, outcome);
  return true;
}

function deliverResult(
  exchange: Exchange,
  response: ServerResponse,
  result: FillResult,
  outcome: Outcome,
): void {
  switch (result.kind) {
    case "shared":
    case "confirmed": {
      const { stored, originStatus, foundIn } = result;
      const told: Outcome =
        foundIn && stored && exchange.edge.follower.isCurrent
          ? { result: "HIT", reason: foundIn }
          : { ...outcome, reason: stored ? outcome.reason : "purged", stored, originStatus };
      return result.kind === "shared"
        ? deliverShared(exchange, response, result, told)
        : deliverEntry(exchange, response, result.head, told);
    }
    case "private":
      return deliverUnshared(
        exchange,
        response,
        result.response,
        amended(outcome, { result: "MISS", reason: result.reason }),
      );
    case "failed":
      return deliverError(exchange, response, result.error, {
        ...outcome,
        result: "MISS",
        reason: "origin-error",
      });
  }
}

/** A response that had expired on arrival serves only the request that the origin made it for. */
function needsConfirming({ lifetime, initialAgeSeconds }: StorageTerms): boolean {
  return freshness(lifetime, initialAgeSeconds) === "expired";
}

function mayWait(exchange: Exchange, { lookup, previous }: Miss): boolean {
  // A request that has been through an edge may be in a loop, and would wait for itself.
  if (exchange.request.headers["x-vercel-id"] !== undefined) return false;
  return lookup.directives.maxAgeSeconds !== 0 && !(previous && needsConfirming(previous.terms));
}

/**
 * Shares the fetch of another request where that is right, and otherwise makes one. Nothing is
 * awaited between finding no fetch and beginning one, which is what keeps a rush to a single fetch.
 */
export async function serveMiss(
  exchange: Exchange,
  response: ServerResponse,
  miss: Miss,
): Promise<void> {
  const { region, site, state } = exchange;
  const { lookup, previous } = miss;
  const collapsed: Outcome = amended(miss.outcome, { result: "MISS", collapsed: true });
  const arrivedAt = state.sequence;
  // A purge that succeeded before this request arrived rules out any response fetched before it.
  const isOvertaken = (fill: Fill, tags: string[] = []) =>
    fill.sequence < arrivedAt && site.marks.purgedSince(fill.sequence, tags);
  // The answer to credentials or to a range is seldom one that others can use, or the reverse.
  const isApart = isAuthorized(exchange) || exchange.headers.range !== undefined;
  const maxWaits = !isApart && mayWait(exchange, miss) ? MAX_WAITS : 0;

  const visitor = Cancellation.onClose(response);
  let { fillKey } = miss;
  for (let waits = 0; waits < maxWaits; waits++) {
    const fill = region.fills.get(fillKey);
    if (!fill || isOvertaken(fill, previous?.tags)) break;
    const result = await fill.wait(visitor);
    if (coverFailure(exchange, response, miss, result)) return;
    // Of the failures only a timeout is passed on, since sitting out a second one would double it.
    if (result.kind === "failed" && result.error.status === 504) {
      return deliverResult(exchange, response, result, collapsed);
    }
    if (!("head" in result) || needsConfirming(result.head.terms)) break;

    fillKey = variantKey(lookup.baseKey, result.head.terms.vary, lookup.selectors);
    if (isOvertaken(fill, result.head.tags)) fill.withdraw();
    else if (
      fillKey === result.head.key &&
      (result.kind === "confirmed" || result.relay.isJoinable)
    ) {
      return deliverResult(exchange, response, result, collapsed);
    }
    const [entry, found] = findCopy(exchange, lookup);
    if (entry && found === "fresh") return deliverEntry(exchange, response, entry, collapsed);
  }

  if (visitor.isCancelled) return;
  const unstored = region.recentlyUnstored(fillKey, site.marks, state.nowMs());
  const onInterim = interimForwarder(exchange, response);
  const plan = { lookup, fillKey, previous, unstored, isApart, owner: visitor, onInterim };
  const result = await new Fill(exchange, plan).wait(visitor);
  if (!coverFailure(exchange, response, miss, result))
    deliverResult(exchange, response, result, miss.outcome);
}
