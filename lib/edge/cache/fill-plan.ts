/** What a fill is given, and which tiers that lets it use. */

import type { Dispatcher } from "undici";
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { Roster } from "@/lib/protocol/rpc/cluster";
import type { BodyMemory } from "../budgets/body-memory";
import type { FairShare } from "../budgets/fair-share";
import { canCoverError, type Entry } from "../model/entry";
import { isAuthorized, type Visitor } from "../model/request";
import type { OriginServices } from "../origin/fetch-origin";
import { writtenTarget } from "./cache-key";
import type { Compressor } from "./compressor";
import { asksAge, type Lookup } from "./lookup";
import type { CacheRequest } from "./region";
import type { RegionTier } from "./region-tier";
import type { Siblings } from "./siblings/siblings";

/** What the cache has only on a node of a cluster. */
export interface Peers {
  nodeId: string;
  roster: Roster;
  /** For requests to other nodes, whose addresses are the operator's and not a project's. */
  agent: Dispatcher;
  tier: RegionTier;
}

export interface CacheServices extends OriginServices {
  follower: { isCurrent: boolean };
  cluster?: Peers;
  siblings?: Siblings;
  bodies: BodyMemory;
  compressor: Compressor;
  /** Connections to origins, and files that are being streamed. */
  fetches: FairShare;
  /** The fills that no visitor is waiting for. */
  unwatched: FairShare;
}

export interface FillPlan {
  lookup: Lookup;
  /** The key under which other requests find this fill: the whole key, as far as it can be guessed. */
  fillKey: string;
  /** The copy that is being renewed. */
  previous?: Entry;
  /** For a HEAD, the copy that a GET would find. */
  ofGet?: Entry;
  /** Set when the key's last response was not stored. Such a fill is likely to serve one visitor. */
  unstored?: UnstoredReason;
  /** Of the request that it is made for. A renewal in the background has none. */
  owner?: Visitor;
  /** Nobody is to wait for this fill. */
  isApart?: boolean;
}

/** Whether another cache's copy will do for this fill as well as the region's own. */
export function usesTiers(
  request: CacheRequest,
  { unstored, isApart, lookup }: Omit<FillPlan, "fillKey">,
): boolean {
  // Writes are numbered by each node for itself, so such a key means nothing elsewhere.
  const wasWritten =
    request.site.policy.followsWrites &&
    request.region.writes.last(request.asked.host, writtenTarget(request)) > 0;
  // Another node would take a visitor's credentials for a rule's, and share what they were answered.
  return !unstored && !isApart && !wasWritten && !asksAge(lookup) && !isAuthorized(request);
}

/** The copy that may be served if the fill fails. Ask anew after any wait, since a deletion may have come. */
export function findStandIn(
  { site, state }: CacheRequest,
  { previous, ofGet }: Pick<FillPlan, "previous" | "ofGet">,
): Entry | undefined {
  return [previous, ofGet].find((copy) => copy && canCoverError(copy, site, state.nowMs()));
}
