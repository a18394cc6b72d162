import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import type { Redis } from "ioredis";
import { redisScript } from "@/lib/net/redis";
import type { StorageTerms } from "@/lib/protocol/cache/response-policy";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { RedisNames } from "@/lib/protocol/rpc/cluster";
import { type Entry, entryState } from "../model/entry";
import { lineageSequence, untouched } from "../model/purge-marks";
import { variantKey } from "./cache-key";
import type { Lookup } from "./lookup";
import { MAKE_ROOM } from "./make-room";
import type { CacheRequest } from "./region";
import type { Lineage, Tiered } from "./reply";

/** Redis serves one command at a time, and a larger body would hold up the change log. */
const MAX_BODY_BYTES = 2 * 1024 * 1024;
const MAX_KEPT_MS = 86_400_000;
/** Past this, a slow Redis gets no more copies until it has caught up. */
const MAX_UNSENT_BYTES = 32 * 1024 * 1024;
const NEWLINE = 0x0a;

/** A copy takes the room of other copies, and never that of the Runtime Cache. */
const storeCopy = redisScript(
  `${MAKE_ROOM}
  redis.call('DEL', KEYS[1])
  if makeRoom(#ARGV[1]) <= 0 then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end`,
  { runsWhenFull: false },
);

interface StoredHead extends Lineage {
  status: number;
  headers: HeaderMap;
  tags: string[];
  terms: Pick<StorageTerms, "lifetime" | "lifetimeHeader">;
}

/** Under a base key is either a response, or the fields by which its variants are found. */
type Stored = { head: StoredHead; body: Buffer } | { vary: string[] };

function pack(description: object, body: Buffer = Buffer.alloc(0)): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify(description)}\n`), body]);
}

/**
 * The fresh copies that the nodes of a region share, in Redis. A purge touches none of them: each
 * holds its change number, and the node that reads one judges it by its own marks.
 */
export class RegionTier {
  constructor(
    private readonly redis: Redis,
    private readonly names: RedisNames,
  ) {}

  /** A Redis that fails is one that has nothing. */
  async find(
    request: CacheRequest,
    { baseKey, selectors }: Lookup,
    follower: { isCurrent: boolean },
  ): Promise<Tiered | undefined> {
    const { state, site } = request;
    let found = await this.read(request, baseKey);
    if (found && "vary" in found)
      found = await this.read(request, variantKey(baseKey, found.vary, selectors));
    if (!found || "vary" in found || !follower.isCurrent) return undefined;
    const { status, headers, sequence, bornAtMs } = found.head;
    const head = { ...found.head, purgeStatus: untouched(sequence) };
    if (entryState(head, site.marks, state.nowMs()) !== "fresh") return undefined;
    return {
      response: { status, headers, body: Readable.from([found.body], { objectMode: false }) },
      lineage: { sequence, bornAtMs },
      foundIn: "shared-tier",
    };
  }

  put(request: CacheRequest, entry: Entry): void {
    const { state, site } = request;
    const { status, originHeaders: headers, tags, terms, bornAtMs, body } = entry;
    const nowMs = state.nowMs();
    if (body.length > MAX_BODY_BYTES || entryState(entry, site.marks, nowMs) !== "fresh") return;
    if (this.redis.status !== "ready" || this.redis.stream.writableLength > MAX_UNSENT_BYTES)
      return;
    const keptMs = Math.min(bornAtMs + terms.lifetime.ttlSeconds * 1000 - nowMs, MAX_KEPT_MS);
    const write = (key: string, value: Buffer) =>
      storeCopy(this.redis, [this.name(request, key)], value, Math.ceil(keptMs)).catch(() => {});
    const sequence = lineageSequence(entry.purgeStatus);
    const head: StoredHead = { status, headers, tags, terms, bornAtMs, sequence };
    void write(entry.key, pack({ head }, body));
    if (terms.vary.length > 0) void write(entry.baseKey, pack({ vary: terms.vary }));
  }

  remove(request: CacheRequest, { key }: Entry): void {
    this.redis.del(this.name(request, key)).catch(() => {});
  }

  private async read(request: CacheRequest, key: string): Promise<Stored | undefined> {
    try {
      const value = await this.redis.getBuffer(this.name(request, key));
      if (!value) return undefined;
      const end = value.indexOf(NEWLINE);
      return { ...JSON.parse(value.toString("utf8", 0, end)), body: value.subarray(end + 1) };
    } catch {
      return undefined;
    }
  }

  private name({ region, state }: CacheRequest, key: string): string {
    const hash = createHash("sha256").update(`${state.epoch}\n${key}`).digest("base64url");
    return `${this.names.region(region.name)}copy:${hash}`;
  }
}
