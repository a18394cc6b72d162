import { coversError, freshness } from "@/lib/protocol/cache/freshness";
import type { StorageTerms } from "@/lib/protocol/cache/response-policy";
import type { Encoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { Provenance } from "../cache/provenance";
import type { Demand } from "./demand";
import type { Marks, PurgeStatus } from "./purge-marks";

/** The head of a response, ready to deliver. */
export interface ResponseHead {
  status: number;
  /** As visitors see them. */
  headers: HeaderMap;
  tags: string[];
  terms?: Pick<StorageTerms, "lifetime" | "lifetimeHeader"> & { vary?: string[] };
  originHeaders?: HeaderMap;
  key?: string;
  /** It passes from a copy to the one that renews it. */
  demand?: Demand;
}

/** The head of a response that ages, and that purges reach. */
export interface AgedHead extends ResponseHead {
  terms: NonNullable<ResponseHead["terms"]>;
  /** When the response's age was zero. */
  bornAtMs: number;
  purgeStatus: PurgeStatus;
}

/** The head of a response that may be shared. */
export interface SharedHead extends AgedHead {
  terms: StorageTerms;
  /** Kept so that a 304 can be merged into them and judged afresh. */
  originHeaders: HeaderMap;
  baseKey: string;
  key: string;
  /** Rises with each fetch that the region begins. */
  fetchOrder: number;
  isCompressible?: boolean;
  /** An entry without it is left out of previews and the cache browser. */
  provenance?: Provenance;
}

export interface Entry extends SharedHead {
  /** As the origin sent it. */
  body: Buffer;
  /** The compressed forms of `body` that are ready. */
  encoded?: Partial<Record<Encoding, Buffer>>;
}

/** `stale` and `invalidated` entries are served while they are renewed; `dropped` ones count as absent. */
export type EntryState = "fresh" | "stale" | "invalidated" | "expired" | "deleted" | "dropped";

export function ageSeconds(head: { bornAtMs: number }, nowMs: number): number {
  return Math.max(0, Math.floor((nowMs - head.bornAtMs) / 1000));
}

export function entryState(head: AgedHead, marks: Marks, nowMs: number): EntryState {
  const purgeStatus = marks.update(head.purgeStatus, head.tags);
  if (purgeStatus.dropped) return "dropped";
  if (nowMs >= purgeStatus.deleteAtMs) return "deleted";
  const byAge = freshness(head.terms.lifetime, ageSeconds(head, nowMs));
  // Invalidating never lets a copy be served for longer than it would have been.
  return purgeStatus.invalidated && byAge !== "expired" ? "invalidated" : byAge;
}

export function isGone(state: EntryState): boolean {
  return state === "deleted" || state === "dropped";
}

/** Whether the entry may stand in for a fetch that failed. A deleted one never does. */
export function canCoverError(entry: Entry, marks: Marks, nowMs: number): boolean {
  if (isGone(entryState(entry, marks, nowMs))) return false;
  return coversError(entry.terms.lifetime, ageSeconds(entry, nowMs));
}
