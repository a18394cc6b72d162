import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { REMOTE_RESULT_NAME } from "@/lib/protocol/api/apps";
import { LIMITS } from "@/lib/protocol/limits";
import { isConfigured } from "../runtime/edge-client";
import { runtimeCache } from "../runtime/runtime-cache";
import { edgeTags } from "./edge-tags";
import type { ResultStore, StoredResult } from "./use-cache";

/** Next.js's own default. It does not tell a handler of `cacheMaxMemorySize`. */
const MEMORY_BYTES = 50 * 1024 * 1024;

const memory = new LRUCache<string, StoredResult>({
  maxSize: MEMORY_BYTES,
  sizeCalculation: ({ bytes }, key) => bytes.length + key.length + 1,
});

export const memoryStore: ResultStore = {
  get: async (key) => memory.get(key),
  set: async (key, result) => void memory.set(key, result),
};

/** JSON has no infinity. */
const finite = (seconds: number) => Math.min(seconds, Number.MAX_SAFE_INTEGER);

function remoteKey(key: string): string {
  return `next$${createHash("sha256").update(key).digest("hex")}`;
}

/** With no Selvedge to talk to, as in a plain `next build`, it keeps results in memory. */
export const remoteStore: ResultStore = {
  async get(key) {
    if (!isConfigured()) return memoryStore.get(key);
    const found = (await runtimeCache.get(remoteKey(key))) as
      | (Omit<StoredResult, "bytes"> & { bytes: string })
      | null;
    return found ? { ...found, bytes: Buffer.from(found.bytes, "base64") } : undefined;
  },
  async set(key, result) {
    if (!isConfigured()) return memoryStore.set(key, result);
    const value = {
      ...result,
      stale: finite(result.stale),
      revalidate: finite(result.revalidate),
      expire: finite(result.expire),
      bytes: result.bytes.toString("base64"),
    };
    // Any tags left off here still count, since the app checks all of them against the purges.
    const tags = edgeTags(result.tags).slice(0, LIMITS.tagsPerResponse);
    const ttl = Math.min(result.expire, LIMITS.lifetimeSeconds);
    await runtimeCache.set(remoteKey(key), value, { name: REMOTE_RESULT_NAME, tags, ttl });
  },
};
