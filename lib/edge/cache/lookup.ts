import { DEPLOYMENT_FIELD } from "@/lib/protocol/cache/hashed-assets";
import { judgeCopy, type RequestDirectives } from "@/lib/protocol/cache/request-policy";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import {
  ageSeconds,
  type Entry,
  type EntryState,
  entryState,
  isGone,
  type SharedHead,
} from "../model/entry";
import { isAuthorized } from "../model/request";
import { baseKey, scopeOfAsset, writtenTarget } from "./cache-key";
import type { CacheRequest } from "./region";

/** How one request finds its copy. */
export interface Lookup {
  baseKey: string;
  /** The request's fields, for `Vary` to choose from. */
  selectors: HeaderMap;
  directives: RequestDirectives;
  /** Set in a profile that follows writes. */
  lastWrite: number | undefined;
}

/** A copy's state for one request. A `declined` one would do for others, and this request wants it confirmed. */
export type CopyState = EntryState | "declined";

export function prepareLookup(request: CacheRequest, method: string): Lookup {
  const { site, region, asked, target, headers } = request;
  const { policy } = site;
  const { scheme, host } = asked;
  const lastWrite = policy.followsWrites
    ? region.writes.last(host, writtenTarget(request))
    : undefined;
  const assetScope = scopeOfAsset(request);
  const scope = assetScope ?? request.scope;
  const selectors = policy.selectors(headers);
  return {
    baseKey: baseKey({ method, scheme, host, target, scope, lastWrite, headers }, policy),
    selectors: assetScope ? { ...selectors, [DEPLOYMENT_FIELD]: site.deployment.id } : selectors,
    directives: policy.directives(headers, site.project),
    lastWrite,
  };
}

/** Whether a request sets a limit of its own on a copy's age, as a reload does. */
export function asksAge({ directives }: Lookup): boolean {
  return (directives.maxAgeSeconds ?? directives.minFreshSeconds) !== undefined;
}

function copyState(
  { site, state }: CacheRequest,
  { directives }: Lookup,
  head: SharedHead,
): CopyState {
  const nowMs = state.nowMs();
  const found = entryState(head, site.marks, nowMs);
  if (isGone(found)) return found;
  const verdict = judgeCopy(directives, head.terms, ageSeconds(head, nowMs));
  if (found !== "expired") return verdict === "declined" ? verdict : found;
  // A visitor's leniency does not extend the life of a copy that has been purged.
  return verdict === "tolerated" && !head.purgeStatus.invalidated ? "stale" : found;
}

export type Found = [Entry, CopyState] | [];

/** A request with credentials sees only the copies that say they are for everyone. */
function judge(request: CacheRequest, lookup: Lookup, entry: Entry | undefined): Found {
  if (!entry || (isAuthorized(request) && !entry.terms.allowsAuthorization)) return [];
  return [entry, copyState(request, lookup, entry)];
}

/** A request's first look. It waits only for a large body that is on disk, and judges that once it has been read. */
export function lookUp(request: CacheRequest, lookup: Lookup): Found | Promise<Found> {
  const entry = request.region.store.findSoon(lookup.baseKey, lookup.selectors);
  return entry instanceof Promise
    ? entry.then((loaded) => judge(request, lookup, loaded))
    : judge(request, lookup, entry);
}

/** A look that never waits, for a copy that is likely to be in memory if it is anywhere. */
export function findCopy(request: CacheRequest, lookup: Lookup): Found {
  return judge(request, lookup, request.region.store.find(lookup.baseKey, lookup.selectors));
}

/** A fresh copy in the visitor's first language, for a request that has no copy of its own. */
export function findInLanguage(request: CacheRequest, lookup: Lookup): Entry | undefined {
  if (request.site.policy.profile !== "standard") return undefined;
  return request.region.languages.find(lookup.baseKey, lookup.selectors, (selectors) => {
    const [entry, state] = findCopy(request, { ...lookup, selectors });
    // Missing slices would be fetched with this request's field, which may select another body.
    return state === "fresh" && !entry?.sliced ? entry : undefined;
  });
}
