import type { TierReason } from "@/lib/protocol/cache/reasons";
import type { OriginResponse } from "../origin/response-reader";
import type { Lookup } from "./lookup";
import type { CacheRequest } from "./region";

/** A copy's change number and age. It keeps them from tier to tier, so that it expires and is purged alike in all. */
export interface Lineage {
  /** Every purge with a higher number applies to it. */
  sequence: number;
  bornAtMs: number;
  invalidated?: boolean;
}

/** An origin's response, as a tier gives it. */
export interface Tiered {
  response: OriginResponse;
  /** Absent if the response was fetched for this request alone. */
  lineage?: Lineage;
  /** Set if the tier had it already. */
  foundIn?: TierReason;
}

/** Whether the request is one for which another cache's copy will do as well as this region's own. */
export function mayUseTiers(
  { site, region, asked }: CacheRequest,
  { directives }: Lookup,
): boolean {
  // Writes are numbered by each node for itself, so such a key means nothing elsewhere.
  const wasWritten = site.policy.followsWrites && region.writes.last(asked.host, asked.target) > 0;
  return (
    !wasWritten &&
    directives.maxAgeSeconds === undefined &&
    directives.minFreshSeconds === undefined
  );
}
