/**
 * The content phase on a node with several workers. A URL's owner decides all that is not a fresh hit, so each
 * worker gives the outcome that a lone one would. The others keep replicas of its copies, which purges reach by number.
 */

import { Demand, entryState } from "../model/entry";
import type { Visitor } from "../model/request";
import { askOwner, type OwnerNotes, type OwnerReply, ownerQuestion } from "./ask-owner";
import { variantKey } from "./cache-key";
import type { CacheServices } from "./fill-plan";
import { isRedirect } from "./keyed-request";
import { asksAge, findCopy, type Lookup, prepareLookup } from "./lookup";
import type { CacheRequest } from "./region";
import type { Reply } from "./reply";

/** What a URL is owned by. It has no region, so that a shield's copy is on the same worker. */
export function ownedName({ asked, target }: CacheRequest): string {
  return asked.host + target;
}

function hasFreshCopy(keyed: CacheRequest, lookup: Lookup): boolean {
  const [entry, state] = findCopy(keyed, lookup);
  return entry !== undefined && state === "fresh" && !(keyed.whole && isRedirect(entry.status));
}

function recentlyUnstored({ region, site, state }: CacheRequest, { baseKey }: Lookup) {
  return region.recentlyUnstored(baseKey, site.marks, state.nowMs());
}

/** What the owner can say of its reply to a request. */
export function ownerNotes(keyed: CacheRequest, { content }: Reply): OwnerNotes {
  const lookup = prepareLookup(keyed, keyed.method);
  if (content.kind !== "stored") return { unstored: recentlyUnstored(keyed, lookup) };
  const { key, terms } = content.head;
  return { isKeyed: key === variantKey(lookup.baseKey, terms.vary, lookup.selectors) };
}

export function forgetReplica(keyed: CacheRequest): void {
  const [entry] = findCopy(keyed, prepareLookup(keyed, keyed.method));
  if (entry?.isReplica) keyed.region.store.remove(entry);
}

/** Keys and fetch orders are each worker's own, so a copy is given this one's. */
function adopt(
  { region, site, state }: CacheRequest,
  lookup: Lookup,
  began: { sequence: number; fetchOrder: number },
  reply: OwnerReply,
): Reply {
  const { content, notes } = reply;
  const { baseKey, selectors, lastWrite } = lookup;
  const nowMs = state.nowMs();
  if (notes.unstored && region.store.removeOlder(baseKey, selectors, began.fetchOrder))
    region.noteUnstored(baseKey, { reason: notes.unstored, sequence: began.sequence, atMs: nowMs });
  if (content.kind !== "stored") return reply;
  const entry = content.head;
  entry.fetchOrder = began.fetchOrder;
  entry.isReplica = true;
  if (!notes.isKeyed || entryState(entry, site.marks, nowMs) !== "fresh") return reply;
  entry.baseKey = baseKey;
  entry.key = variantKey(baseKey, entry.terms.vary, selectors);
  entry.demand = new Demand();
  if (entry.provenance?.fetch) entry.provenance.fetch.lastWrite = lastWrite ?? 0;
  region.store.putInMemory(entry, selectors);
  return { content, outcome: reply.outcome, lookup: { ...reply.lookup, baseKey, lastWrite } };
}

/** A reload may replace a copy that is still fresh, which no purge tells the other workers. */
function forgetAfterReload(edge: CacheServices, request: CacheRequest, visitor: Visitor): void {
  visitor.cancellation.onCancel(() => {
    const question = ownerQuestion("forget", request);
    for (const link of edge.siblings?.others ?? [])
      link.ask(question, (sent) => sent.line().then(() => sent.leave())).catch(() => {});
  });
}

/** `keyed` is the request as `keyRequest` leaves it. */
export function serveShared(
  edge: CacheServices,
  request: CacheRequest,
  keyed: CacheRequest,
  visitor: Visitor,
  serveHere: () => Reply | Promise<Reply>,
): Reply | Promise<Reply> {
  const owner = edge.siblings?.ownerOf(ownedName(keyed));
  if (!owner && !keyed.site.policy.followsWrites) return serveHere();
  const lookup = prepareLookup(keyed, keyed.method);
  if (!owner) {
    if (asksAge(lookup)) forgetAfterReload(edge, request, visitor);
    return serveHere();
  }
  const isOwnJob =
    recentlyUnstored(keyed, lookup) ||
    hasFreshCopy(keyed, lookup) ||
    (keyed.method === "HEAD" && hasFreshCopy(keyed, prepareLookup(keyed, "GET")));
  if (isOwnJob) return serveHere();
  const began = { sequence: keyed.state.sequence, fetchOrder: keyed.region.nextFetchOrder() };
  return askOwner(edge, owner, ownerQuestion("page", request), request, visitor).then((reply) =>
    reply ? adopt(keyed, lookup, began, reply) : serveHere(),
  );
}
