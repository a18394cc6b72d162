import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { redisScript } from "@/lib/net/redis";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import { untouched } from "../../model/purge-marks";
import { type Found, partitionScript } from "./partition-script";
import { type Item, itemBytes, type ListedItem, type Partition, slot } from "./runtime-cache";
import { Tally } from "./tally";

const ITEMS_PER_CALL = 250;
/** With more tags than this expired, the partition is emptied, which bounds what Redis remembers of them. */
const MAX_MARKS = 100_000;
const CLAIM_MS = 10_000;

const claim = redisScript(
  `return redis.call('SET', KEYS[1], ARGV[1], 'PX', ${CLAIM_MS}, 'NX', 'GET') or ARGV[1]`,
  { runsWhenFull: true },
);

/** An item as JSON, which has no infinity. */
type Description = Omit<ListedItem, "purgeStatus" | "hits" | "expiresAtMs"> & {
  expiresAtMs: number | null;
  sequence: number;
};

/** What the change log and the clock say of an item. `unknown` is older than the purges that this edge knows. */
export type Verdict = "live" | "dead" | "unknown";

function unavailable(cause: unknown): never {
  const isFull = String(cause).includes("OOM");
  throw new SelvedgeError(
    "unavailable",
    isFull ? "The region's Redis is full." : "The region's Redis cannot be reached.",
  );
}

/** A partition that all the edges of a region share. */
export class RedisPartition implements Partition {
  private readonly id = randomUUID();
  private readonly keys: [hash: string, order: string];
  private readonly run: ReturnType<typeof partitionScript>;
  private readonly tallies: Partial<Record<AppEnvironment, Tally>> = {};

  constructor(
    private readonly redis: Redis,
    private readonly name: string,
    private readonly quotaBytes: number,
    private readonly judge: (item: Omit<Item, "body">) => Verdict,
  ) {
    this.keys = [`${name}:items`, `${name}:order`];
    this.run = partitionScript(redis, this.keys);
  }

  tally(environment: AppEnvironment): Tally {
    this.tallies[environment] ??= new Tally();
    return this.tallies[environment];
  }

  /** A Redis that fails is one that has nothing, so that the app goes on without it. */
  async read(environment: AppEnvironment, key: string): Promise<Item | undefined> {
    const tally = this.tally(environment);
    const found = await this.run("read", slot(environment, key)).catch(() => null);
    if (!found) return void tally.countUnnamedMiss(key);
    const [item, verdict] = await this.keepIfLive(found);
    tally.count(verdict === "live" ? "hits" : "misses", item);
    return verdict === "live" ? { ...item, body: found[4] ?? Buffer.alloc(0) } : undefined;
  }

  async peek(environment: AppEnvironment, key: string): Promise<Item | undefined> {
    const found = await this.run("peek", slot(environment, key));
    if (!found) return undefined;
    const [item, verdict] = await this.keepIfLive(found);
    return verdict === "live" ? { ...item, body: found[4] ?? Buffer.alloc(0) } : undefined;
  }

  async write(item: Item): Promise<void> {
    const { body, purgeStatus, hits: _hits, ...rest } = item;
    const bytes = itemBytes(item);
    const description: Description = { ...rest, bytes, sequence: purgeStatus.sequence };
    const evicted = await this.run(
      "write",
      slot(item.environment, item.key),
      JSON.stringify(description),
      body,
      item.tags.join(","),
      bytes,
      this.quotaBytes,
    ).catch(unavailable);
    this.tally(item.environment).count("writes", item);
    for (const [gone, verdict] of evicted.flatMap((found) => (found ? [this.parse(found)] : [])))
      this.tally(gone.environment).count(verdict === "dead" ? "expirations" : "evictions", gone);
  }

  async remove(environment: AppEnvironment, key: string): Promise<void> {
    await this.run("remove", slot(environment, key)).catch(unavailable);
  }

  async expire(environment: AppEnvironment, tags: string[]): Promise<void> {
    await this.run("expire", environment, MAX_MARKS, ...tags).catch(unavailable);
  }

  async claimReport(round = ""): Promise<boolean> {
    const holder = await claim(this.redis, [`${this.name}:round:${round}`], this.id);
    return String(holder) === this.id;
  }

  async *list(environment: AppEnvironment): AsyncIterable<ListedItem> {
    for await (const found of this.scan()) {
      for (const [item, verdict] of await Promise.all(found.map((one) => this.keepIfLive(one))))
        if (verdict !== "dead" && item.environment === environment) yield item;
    }
  }

  async slots(): Promise<ListedItem[]> {
    const items: ListedItem[] = [];
    for await (const found of this.scan())
      for (const one of found) if (!one[3]) items.push(this.parse(one)[0]);
    return items;
  }

  isLive(item: Omit<Item, "body">): boolean {
    return this.judge(item) !== "dead";
  }

  async bytes(): Promise<number> {
    return Number(await this.redis.hget(this.keys[0], "bytes"));
  }

  discard(): void {
    this.redis.unlink(...this.keys).catch(() => {});
  }

  private async *scan(): AsyncIterable<Found[]> {
    const slots = await this.redis.zrevrange(this.keys[1], 0, -1);
    for (let start = 0; start < slots.length; start += ITEMS_PER_CALL) {
      const some = slots.slice(start, start + ITEMS_PER_CALL);
      const found = await this.run("look", ...some);
      yield found.filter((one) => one !== null);
    }
  }

  private parse([json, _tick, hits, isExpired]: Found): [ListedItem, Verdict] {
    const { sequence, expiresAtMs, ...rest }: Description = JSON.parse(json.toString());
    const item = {
      ...rest,
      expiresAtMs: expiresAtMs ?? Number.POSITIVE_INFINITY,
      purgeStatus: untouched(sequence),
      hits: Number(hits),
    };
    return [item, isExpired ? "dead" : this.judge(item)];
  }

  /** Of the edges that find an item dead, the one that removes it counts it. */
  private async keepIfLive(found: Found): Promise<[ListedItem, Verdict]> {
    const [item, verdict] = this.parse(found);
    if (verdict === "dead") {
      const its = slot(item.environment, item.key);
      if (await this.run("remove", its, found[1]).catch(() => 0))
        this.tally(item.environment).count("expirations", item);
    }
    return [item, verdict];
  }
}
