import { coversError, freshness } from "@/lib/protocol/cache/freshness";
import type { CacheProfile } from "@/lib/protocol/cache/profiles";
import type { ControlHeader, StorageTerms } from "@/lib/protocol/cache/response-policy";
import type { Encoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import type { Attempt } from "@/lib/protocol/origins/attempts";
import { type Marks, type PurgeStatus, untouched } from "./purge-marks";
import type { Site } from "./sites";

const MEMORY_SECONDS = 60;
const REPEAT_REPORT_MS = 10_000;

/** How often a copy is asked for. Older requests fade away over about a minute, in real time. */
export class Demand {
  private weight = 0;
  private atMs = 0;
  private reportsAtMs = 0;
  /** Called at the second request, and then at most every ten seconds while more come. */
  onRepeat: (() => void) | undefined;

  add(requests: number, nowMs: number): void {
    if (nowMs >= this.reportsAtMs && this.atMs > 0) {
      this.reportsAtMs = nowMs + REPEAT_REPORT_MS;
      this.onRepeat?.();
    }
    this.weight = this.faded(nowMs) + requests;
    this.atMs = nowMs;
  }

  perSecond(nowMs: number): number {
    return this.faded(nowMs) / MEMORY_SECONDS;
  }

  private faded(nowMs: number): number {
    return this.weight * Math.exp(Math.min(0, this.atMs - nowMs) / (MEMORY_SECONDS * 1000));
  }
}

/** An entry's owners, and the request that it was stored for, as the visitor sent it. */
export interface Provenance {
  owners: Site["owners"];
  scheme: string;
  host: string;
  target: string;
  /** Absent for a static file, which was not fetched and serves every deployment that has it. */
  fetch?: {
    method: string;
    deploymentId: string;
    /** Set for a hashed asset that serves every deployment with this scope. */
    assetScope?: string;
    settingsScope?: string;
    profile: CacheProfile;
    lastWrite: number;
    durationMs: number;
    /** As JSON, the headers that lead to this copy. Absent if one of them may be a credential. */
    fields: string | undefined;
  };
}

/** The head of a response, ready to deliver. */
export interface ResponseHead {
  status: number;
  /** As visitors see them. */
  headers: HeaderMap;
  tags: string[];
  terms?: Pick<StorageTerms, "lifetime" | "lifetimeHeader"> & { vary?: string[] };
  originHeaders?: HeaderMap;
  /** Of a response that is not kept: the header that decided in place of `Cache-Control`. */
  controlHeader?: ControlHeader;
  /** Of an error of the edge's own: its message, which the visitor may not have been told. */
  errorDetail?: string;
  attempts?: Attempt[];
  key?: string;
  /** An entry hands this on to the one that renews it. */
  demand?: Demand;
}

/** The head of a response that ages, and that purges reach. */
export interface AgedHead extends ResponseHead {
  terms: NonNullable<ResponseHead["terms"]>;
  /** When the response's age was zero. */
  bornAtMs: number;
  purgeStatus: PurgeStatus;
}

/** What leads from the head of a large body to its slices. */
export interface Slicing {
  /** Is in each slice's key. It is random, and passes only to a head that is known to be of the same bytes. */
  id: string;
  bytes: number;
  /** What a response must match to give a slice. Absent with no strong validator, when only the first can. */
  version?: string;
}

/** The head of a response that may be shared. The disk tier saves it as JSON, so a member must be plain data. */
export interface SharedHead extends AgedHead {
  terms: StorageTerms;
  /** Kept so that a 304 can be merged into them and judged afresh. */
  originHeaders: HeaderMap;
  baseKey: string;
  key: string;
  /** Rises with each fetch that the edge begins, from one start to the next too. */
  fetchOrder: number;
  isCompressible?: boolean;
  /** Set if the body is stored in slices. The entry's own is then empty. */
  sliced?: Slicing;
  /** An entry without it is left out of previews and the cache browser. */
  provenance?: Provenance;
  /** Of its record on disk, if it has had one. */
  recordId?: string;
  /** Set on a copy of what another worker owns. It is in memory alone, and is used only while it is fresh. */
  isReplica?: boolean;
}

/** A stored response, image or static file. Its body is in memory, or else wherever its store's `BodyStorage` keeps it. */
export interface Entry<Body = Buffer> extends SharedHead {
  /** As the origin sent it. */
  body: Body;
  /** The compressed forms of `body` that are ready. */
  encoded?: Partial<Record<Encoding, Buffer>>;
}

const FOR_EVER: StorageTerms = {
  lifetime: { ttlSeconds: Infinity, staleWhileRevalidateSeconds: 0, staleIfErrorSeconds: 0 },
  lifetimeHeader: "cache-control",
  initialAgeSeconds: 0,
  vary: [],
  maxBodyBytes: LIMITS.cachedBodyBytes,
};

/** The head of an entry that the edge makes itself, from what it began to read at change number `sequence`. */
export function ownHead(
  key: string,
  sequence: number,
  facts: Pick<SharedHead, "bornAtMs" | "fetchOrder" | "tags" | "provenance">,
): SharedHead {
  const head = { status: 200, headers: {}, originHeaders: {}, terms: FOR_EVER };
  return { ...head, ...facts, key, baseKey: key, purgeStatus: untouched(sequence) };
}

/** `stale` and `invalidated` entries are served while they are renewed; `dropped` ones count as absent. */
export type EntryState = "fresh" | "stale" | "invalidated" | "expired" | "deleted" | "dropped";

export function ageSeconds(head: { bornAtMs: number }, nowMs: number): number {
  return Math.max(0, Math.floor((nowMs - head.bornAtMs) / 1000));
}

/** All that decides whether a copy may be served. */
export type Validity = Pick<AgedHead, "bornAtMs" | "purgeStatus" | "tags" | "terms">;

export function entryState(head: Validity, marks: Marks, nowMs: number): EntryState {
  const purgeStatus = marks.update(head.purgeStatus, head.tags);
  if (purgeStatus.dropped) return "dropped";
  if (nowMs >= purgeStatus.deleteAtMs) return "deleted";
  const byAge = freshness(head.terms.lifetime, ageSeconds(head, nowMs));
  // Invalidating never lets a copy be served for longer than it would have been.
  return purgeStatus.invalidated && byAge !== "expired" ? "invalidated" : byAge;
}

/** A response that had expired on arrival serves only the request that the origin made it for. */
export function needsConfirming({ lifetime, initialAgeSeconds }: StorageTerms): boolean {
  return freshness(lifetime, initialAgeSeconds) === "expired";
}

export function isGone(state: EntryState): boolean {
  return state === "deleted" || state === "dropped";
}

/** Whether the entry may stand in for a fetch that failed. A deleted one never does. */
export function canCoverError(
  entry: SharedHead,
  { marks, settings }: Site,
  nowMs: number,
): boolean {
  if (isGone(entryState(entry, marks, nowMs))) return false;
  const { lifetime, allowsProjectStale } = entry.terms;
  const projectSeconds = allowsProjectStale ? settings.staleIfErrorSeconds : 0;
  return coversError(lifetime, ageSeconds(entry, nowMs), projectSeconds);
}
