/** How much of each thing an edge has to share out. `docs/limits.md` gives users the same sums. */
import { LIMITS } from "@/lib/protocol/limits";
import type { EdgeOptions } from "../model/options";

const MB = 1024 * 1024;
/** For listeners, logs, Redis, other nodes, and files that are open for a moment. */
const RESERVED_DESCRIPTORS = 100;
/** For the files of the disk tier. */
const DISK_DESCRIPTORS = 40;
/** About what a connection to an origin holds. */
const FETCH_BYTES = 32 * 1024;
/** Every worker repeats all of a node's popular pages, so the room for memos is not divided below this. */
const UNDIVIDED_MEMO_BYTES = 40 * MB;

export interface Capacity {
  /** For bodies that are in memory and not in the cache. */
  bodyBytes: number;
  /** For visitors' connections and the requests on them. */
  connectionBytes: number;
  connections: number;
  /** Connections to origins, and files that are being streamed. */
  fetches: number;
  /** Responses that are compressed as they arrive. Each takes about 2.5 MB. */
  compressions: number;
  memoBytes: number;
  /** Clients that rate limits are counting, or that a verdict sticks to. Each takes about 250 bytes. */
  rateCounters: number;
  /** What the whole process stays under, with the garbage that all of these leave. */
  residentBytes: number;
}

export function capacityOf({
  cacheBytes,
  connectionBytes: given,
  descriptors = Infinity,
  diskCacheBytes,
  worker,
}: EdgeOptions): Capacity {
  const usual = 20 * MB + cacheBytes / 4;
  const connectionBytes = given ?? usual;
  const reserved = RESERVED_DESCRIPTORS + (diskCacheBytes ? DISK_DESCRIPTORS : 0);
  const usable = Math.max(descriptors - reserved, descriptors / 2);
  const nodeMemoBytes = (cacheBytes * (worker?.count ?? 1)) / 8;
  return {
    bodyBytes: 40 * MB + cacheBytes / 8,
    connectionBytes,
    connections: Math.floor(usable * 0.6),
    fetches: Math.floor(Math.min(usable * 0.4, connectionBytes / FETCH_BYTES)),
    compressions: Math.min(4 + Math.floor(cacheBytes / (16 * MB)), LIMITS.compressionsStreaming),
    memoBytes: Math.max(8 * MB, cacheBytes / 8, Math.min(nodeMemoBytes, UNDIVIDED_MEMO_BYTES)),
    rateCounters: Math.floor(Math.min(20_000 + cacheBytes / 4096, 1_000_000)),
    residentBytes: 1.5 * (cacheBytes + Math.max(0, connectionBytes - usual)) + 250 * MB,
  };
}

/** How many files and sockets this process may have open, where the system says. */
export function descriptorLimit(): number | undefined {
  // A report would otherwise look up the name of every peer.
  const report = Object.assign(process.report, { excludeNetwork: true }).getReport();
  const limit = (report as { userLimits?: { open_files?: { soft: unknown } } }).userLimits
    ?.open_files?.soft;
  return typeof limit === "number" ? limit : undefined;
}
