import { REMOTE_RESULT_NAME } from "@/lib/protocol/api/apps";
import type { PurgeOrder } from "@/lib/protocol/log/changes";
import { APP_ENVIRONMENTS, type AppEnvironment } from "@/lib/protocol/log/environments";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import { PurgeMarks, type PurgeStatus } from "../../model/purge-marks";
import type { Tally } from "./tally";

/** About what the objects around a value weigh, so that empty values cannot outgrow the quota. */
const ITEM_OVERHEAD_BYTES = 500;
const TAG_OVERHEAD_BYTES = 32;
const NOTHING = Buffer.alloc(0);

/** How far the log and this edge's own expiries had come when a write began. */
export interface WritePosition {
  sequence: number;
  mark: number;
}

export interface Item {
  environment: AppEnvironment;
  key: string;
  name: string;
  tags: string[];
  body: Buffer;
  storedAtMs: number;
  expiresAtMs: number;
  purgeStatus: PurgeStatus;
  hits: number;
  /** What judges it on disk after a restart. */
  began?: WritePosition;
}

/** An item without its value. */
export type ListedItem = Omit<Item, "body"> & { bytes: number };

export function itemBytes({ key, name, tags, body }: Item): number {
  const tagBytes = tags.reduce((sum, tag) => sum + tag.length + TAG_OVERHEAD_BYTES, 0);
  return ITEM_OVERHEAD_BYTES + 2 * key.length + name.length + tagBytes + body.length;
}

export function valueBytes(item: Item | ListedItem): number {
  return "body" in item ? item.body.length : item.bytes - itemBytes({ ...item, body: NOTHING });
}

export function slot(environment: AppEnvironment, key: string): string {
  return `${environment}:${key}`;
}

type Soon<Value> = Value | Promise<Value>;
/** It deletes, unless `deleteAtMs` is null. */
export type Selection = Pick<PurgeOrder, "selector" | "values"> & { deleteAtMs?: number | null };

/** The purges of a project's Runtime Cache. */
export class EnvironmentMarks {
  readonly production = new PurgeMarks();
  readonly preview = new PurgeMarks();
  readonly development = new PurgeMarks();

  /** A null environment covers all. */
  apply(sequence: number, environment: AppEnvironment | null, selection: Selection) {
    const { selector, values } = selection;
    const deleteAtMs = selection.deleteAtMs === null ? null : 0;
    for (const name of environment ? [environment] : APP_ENVIRONMENTS)
      this[name].apply(sequence, { selector, values, deleteAtMs });
  }

  /** `getCache()` has no use for a stale value, so any purge removes its items. Next.js serves one while it renews it. */
  hasRemoved(item: Pick<Item, "environment" | "name" | "tags">, status: PurgeStatus): boolean {
    const { invalidated, dropped, deleteAtMs } = this[item.environment].update(status, item.tags);
    return dropped || (item.name === REMOTE_RESULT_NAME ? deleteAtMs === 0 : invalidated);
  }
}

/** One project's Runtime Cache in one region. Its environments share the quota and nothing else. */
export interface Partition {
  /** What this edge has counted. */
  tally(environment: AppEnvironment): Tally;
  read(environment: AppEnvironment, key: string): Soon<Item | undefined>;
  /** Looks at an item without counting a read or saving it from eviction. */
  peek(environment: AppEnvironment, key: string): Soon<Item | undefined>;
  write(item: Item): Soon<void>;
  remove(environment: AppEnvironment, key: string): Soon<void>;
  /** True for just one of the edges that share this partition and have been put this question. */
  claimReport(round: string | undefined): Soon<boolean>;
  /** The live items, most recently used first. It frees the room of the others, and lets visitors through. */
  list(environment: AppEnvironment): AsyncIterable<ListedItem>;
  /** For a scan, the items of every environment. Check each with `isLive`. */
  slots(): Soon<readonly (Item | ListedItem | undefined)[]>;
  isLive(item: Omit<Item, "body">): boolean;
  bytes(): Soon<number>;
}

/** One project's Runtime Cache: a partition in each region, and the purges that reach them all. */
export interface RuntimeCache {
  partition(region: string): Partition;
  /** The purge status of an item whose write begins now. */
  purgeStatus(): PurgeStatus;
  /** Carries out a purge that has no number, at least not yet. */
  expire(environment: AppEnvironment, selection: Selection): Soon<void>;
  applyPurge(sequence: number, purge: PurgeOrder): void;
  applyRemoval(sequence: number, entry: RuntimeEntryId): void;
  /** The project has been deleted. */
  discard(): void;
}
