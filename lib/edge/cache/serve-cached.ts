import type { ServerResponse } from "node:http";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { headerTokens } from "@/lib/protocol/http/headers";
import { EdgeError } from "../model/edge-error";
import type { Entry } from "../model/entry";
import { logContext } from "../model/log";
import type { Exchange } from "../model/request";
import { deliverEntry, deliverError, hit } from "../pipeline/send";
import { variantKey } from "./cache-key";
import { type Miss, serveMiss } from "./collapse";
import { Fill } from "./fill";
import { type CopyState, findCopy, type Lookup, prepareLookup } from "./lookup";

/** Renews an entry with no visitor waiting, unless a fetch that no purge has overtaken is already at it. */
function renewInBackground(exchange: Exchange, lookup: Lookup, previous: Entry): void {
  const running = exchange.region.fills.get(previous.key);
  if (running && !exchange.site.marks.purgedSince(running.sequence, previous.tags)) return;
  // A later request asks again.
  if (!exchange.edge.unwatched.hasRoom(exchange.site.project.id)) return;
  const headers = { ...exchange.headers, range: undefined, "if-range": undefined };
  new Fill({ ...exchange, headers }, { lookup, fillKey: previous.key, previous }).result.catch(
    (err: unknown) => exchange.edge.log.error({ ...logContext(exchange), err }, "A renewal failed"),
  );
}

function whyRenewed(state: CopyState | undefined): Outcome {
  if (state === "expired") return { result: "MISS", reason: state, forward: "stale" };
  if (state === "declined") return { result: "REVALIDATED", reason: state, forward: "request" };
  return {
    result: "REVALIDATED",
    reason: state === "deleted" ? state : "pragma",
    forward: "stale",
  };
}

function describeMiss(exchange: Exchange, lookup: Lookup, entry?: Entry, state?: CopyState): Miss {
  if (entry && state !== "dropped")
    return { lookup, fillKey: entry.key, previous: entry, outcome: whyRenewed(state) };
  const vary = exchange.region.store.knownVary(lookup.baseKey);
  const forward = vary.length > 0 && !entry ? "vary-miss" : "uri-miss";
  const fillKey = variantKey(lookup.baseKey, vary, lookup.selectors);
  return { lookup, fillKey, outcome: { result: "MISS", reason: "cold", forward } };
}

/** Answers a request that the cache may answer: key, look up, and deliver or fill. */
export function serveCached(exchange: Exchange, response: ServerResponse): Promise<void> | void {
  if (exchange.method === "HEAD") {
    // RFC 9110 §9.3.2: a GET's copy has all that a HEAD needs. The reverse is not so.
    const [entry, state] = findCopy(exchange, prepareLookup(exchange, "GET"));
    if (entry && state === "fresh") return deliverEntry(exchange, response, entry, hit(exchange));
  }

  const lookup = prepareLookup(exchange, exchange.method);
  const [entry, state] = findCopy(exchange, lookup);
  exchange.note.baseKey = lookup.baseKey;
  exchange.note.purge = entry?.purgeStatus.purge;
  if (entry && state === "fresh") return deliverEntry(exchange, response, entry, hit(exchange));

  const isStale = state === "stale" || state === "invalidated";
  if (entry && isStale && !headerTokens(exchange.headers, "pragma").includes("no-cache")) {
    renewInBackground(exchange, lookup, entry);
    const reason = state === "stale" ? "expired" : "invalidated";
    return deliverEntry(exchange, response, entry, { result: "STALE", reason });
  }
  if (lookup.directives.onlyIfCached) {
    const error = new EdgeError(
      "NOT_CACHED",
      "The request has only-if-cached, and no copy will do.",
    );
    return deliverError(exchange, response, error, { result: "MISS", reason: "refused" });
  }
  return serveMiss(exchange, response, describeMiss(exchange, lookup, entry, state));
}
