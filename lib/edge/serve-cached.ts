import type { ServerResponse } from "node:http";
import { baseKey, variantKey } from "@/lib/protocol/cache-key";
import type { Outcome } from "@/lib/protocol/cache-status";
import { headerTokens } from "@/lib/protocol/headers";
import { deliverEntry, hit } from "./deliver";
import { type Entry, type EntryState, entryState } from "./entry";
import type { Exchange } from "./exchange";
import { Fill } from "./fill";
import { logContext } from "./log";
import { type Miss, serveMiss } from "./serve-miss";

function keyFor({ scheme, host, target, scope, headers }: Exchange, method: string): string {
  return baseKey({ method, scheme, host, target, scope, headers });
}

function lookUp({ region, site, state, headers }: Exchange, key: string): [Entry, EntryState] | [] {
  const entry = region.store.find(key, headers);
  return entry ? [entry, entryState(entry, site.marks, state.nowMs())] : [];
}

/** Renews an entry with no visitor waiting, unless a fetch that no purge has overtaken is already at it. */
function renewInBackground(exchange: Exchange, previous: Entry): void {
  const running = exchange.region.fills.get(previous.key);
  if (running && !exchange.site.marks.purgedSince(running.sequence, previous.tags)) return;
  new Fill(exchange, { baseKey: previous.baseKey, fillKey: previous.key, previous }).result.then(
    (result) => result.kind === "private" && result.response.body.destroy(),
    (err: unknown) => exchange.edge.log.error({ ...logContext(exchange), err }, "A renewal failed"),
  );
}

function describeMiss(exchange: Exchange, key: string, entry?: Entry, state?: EntryState): Miss {
  if (!entry || state === "dropped") {
    const vary = exchange.region.store.knownVary(key);
    const forward = vary.length > 0 && !entry ? "vary-miss" : "uri-miss";
    const fillKey = variantKey(key, vary, exchange.headers);
    return { baseKey: key, fillKey, outcome: { result: "MISS", reason: "cold", forward } };
  }
  const outcome: Outcome =
    state === "expired"
      ? { result: "MISS", reason: "expired", forward: "stale" }
      : {
          result: "REVALIDATED",
          reason: state === "deleted" ? "deleted" : "pragma",
          forward: "stale",
        };
  return { baseKey: key, fillKey: entry.key, previous: entry, outcome };
}

/** Answers a request that the cache may answer: key, look up, and deliver or fill. */
export function serveCached(exchange: Exchange, response: ServerResponse): Promise<void> | void {
  if (exchange.method === "HEAD") {
    // RFC 9110 §9.3.2: a GET's copy has all that a HEAD needs. The reverse is not so.
    const [entry, state] = lookUp(exchange, keyFor(exchange, "GET"));
    if (entry && state === "fresh") return deliverEntry(exchange, response, entry, hit(exchange));
  }

  const key = keyFor(exchange, exchange.method);
  const [entry, state] = lookUp(exchange, key);
  if (entry && state === "fresh") return deliverEntry(exchange, response, entry, hit(exchange));

  const isStale = state === "stale" || state === "invalidated";
  if (entry && isStale && !headerTokens(exchange.headers, "pragma").includes("no-cache")) {
    renewInBackground(exchange, entry);
    const reason = state === "stale" ? "expired" : "invalidated";
    return deliverEntry(exchange, response, entry, { result: "STALE", reason });
  }
  return serveMiss(exchange, response, describeMiss(exchange, key, entry, state));
}
