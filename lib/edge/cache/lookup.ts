import { judgeCopy, type RequestDirectives } from "@/lib/protocol/cache/request-policy";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { SharedHead } from "../model/entry";
import { ageSeconds, type Entry, type EntryState, entryState, isGone } from "../model/entry";
import { type Exchange, isAuthorized } from "../model/request";
import { baseKey } from "./cache-key";

/** How one request finds its copy. */
export interface Lookup {
  baseKey: string;
  /** The request's fields, for `Vary` to choose from. */
  selectors: HeaderMap;
  directives: RequestDirectives;
}

/** A copy's state for one request. A `declined` one would do for others, and this request wants it confirmed. */
export type CopyState = EntryState | "declined";

export function prepareLookup(exchange: Exchange, method: string): Lookup {
  const { site, region, scheme, host, target, scope, headers } = exchange;
  const { policy } = site;
  const selectors = policy.selectors(headers);
  const lastWrite = policy.followsWrites ? region.writes.last(host, exchange.publicTarget) : 0;
  if (policy.followsWrites) exchange.note.lastWrite = lastWrite;
  return {
    baseKey: baseKey({ method, scheme, host, target, scope, lastWrite, headers }, policy),
    selectors,
    directives: policy.directives(headers, site.project),
  };
}

function copyState({ site, state }: Exchange, { directives }: Lookup, head: SharedHead): CopyState {
  const nowMs = state.nowMs();
  const found = entryState(head, site.marks, nowMs);
  if (isGone(found)) return found;
  const verdict = judgeCopy(directives, head.terms, ageSeconds(head, nowMs));
  if (found !== "expired") return verdict === "declined" ? verdict : found;
  // A visitor's leniency does not extend the life of a copy that has been purged.
  return verdict === "tolerated" && !head.purgeStatus.invalidated ? "stale" : found;
}

/** A request with credentials sees only the copies that say they are for everyone. */
export function findCopy(exchange: Exchange, lookup: Lookup): [Entry, CopyState] | [] {
  const entry = exchange.region.store.find(lookup.baseKey, lookup.selectors);
  if (!entry || (isAuthorized(exchange) && !entry.terms.allowsAuthorization)) return [];
  return [entry, copyState(exchange, lookup, entry)];
}
