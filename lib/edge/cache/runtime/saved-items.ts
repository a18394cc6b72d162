import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import { untouched } from "../../model/purge-marks";
import { type DiskTier, ownerNumber, toJson } from "../disk/disk-tier";
import type { DiskRecord } from "../disk/record";
import {
  type EnvironmentMarks,
  type Item,
  type Selection,
  slot,
  type WritePosition,
} from "./runtime-cache";

/** Expires the saved items of every project. */
const EVERYTHING = "";

type SavedItem = Pick<Item, "environment" | "tags" | "storedAtMs" | "expiresAtMs"> & {
  began: WritePosition;
  /** Its key and name, which are the app's own words. */
  sealed: string;
};

function idOf(disk: DiskTier, { projectId, region, environment, key }: RuntimeEntryId) {
  return disk.idOf(`\nruntime ${projectId} ${region} ${slot(environment, key)}`);
}

const tagName = (projectId: string, environment: AppEnvironment, tag: string) =>
  `${projectId} ${environment} ${tag}`;

export function eraseSavedItem(disk: DiskTier, entry: RuntimeEntryId): void {
  disk.records?.erase(idOf(disk, entry));
}

export function expireAllSavedItems(disk: DiskTier): void {
  if (disk.records?.count) disk.marks.note("expiry", EVERYTHING);
}

/** For a purge that is not in the log, and may never be. */
export function expireSavedItems(
  disk: DiskTier,
  projectId: string,
  environment: AppEnvironment,
  { selector, values }: Selection,
): void {
  for (const tag of selector === "all" ? [EVERY_TAG] : values)
    disk.marks.note("expiry", tagName(projectId, environment, tag));
}

/** The items of one partition on disk, where they wait for the next start. */
export class SavedItems {
  private readonly owner: number;

  constructor(
    private readonly disk: DiskTier,
    private readonly place: Pick<RuntimeEntryId, "projectId" | "region">,
    /** The purges up to the edge's snapshot, by their numbers in the log. */
    private readonly history: EnvironmentMarks,
  ) {
    this.owner = ownerNumber(`runtime ${place.projectId} ${place.region}`);
  }

  write(item: Item): void {
    const { environment, key, name, tags, storedAtMs, expiresAtMs, began, body } = item;
    const { records } = this.disk;
    if (!records || !began) return this.erase(item);
    const sealed = this.disk.seal(JSON.stringify([key, name]));
    const saved: SavedItem = { environment, tags, storedAtMs, expiresAtMs, began, sealed };
    const id = this.idOf(item);
    records.write(id, this.owner, toJson(saved), [body], records.isProven(id));
  }

  touch(item: Item): void {
    this.disk.records?.touch(this.idOf(item));
  }

  erase(item: Pick<Item, "environment" | "key">): void {
    this.disk.records?.erase(this.idOf(item));
  }

  read(environment: AppEnvironment, key: string): Item | undefined {
    return this.revive(this.disk.records?.read(this.idOf({ environment, key })));
  }

  /** Every item, with nothing in between now and then. */
  *all(): Generator<Item | undefined> {
    for (const found of this.disk.records?.heads([this.owner]) ?? [])
      yield found && this.revive(this.disk.records?.read(found.id));
  }

  private idOf({ environment, key }: Pick<Item, "environment" | "key">) {
    return idOf(this.disk, { ...this.place, environment, key });
  }

  private revive(record: DiskRecord | undefined): Item | undefined {
    if (!record) return undefined;
    const { sealed, ...saved }: Partial<SavedItem> = JSON.parse(record.head);
    const words = sealed && this.disk.unseal(sealed);
    if (!words) return undefined;
    const [key, name] = JSON.parse(words);
    const body = Buffer.allocUnsafeSlow(record.body.length);
    record.body.copy(body);
    // Every purge since the snapshot applies to it.
    const item = { ...(saved as SavedItem), key, name, body, purgeStatus: untouched(0), hits: 0 };
    // Another partition may have the same owner's number.
    if (this.idOf(item) !== record.id) return undefined;
    if (!this.wasPurged(item)) return item;
    this.erase(item);
    return undefined;
  }

  private wasPurged(item: Omit<SavedItem, "sealed"> & { name: string }): boolean {
    const { environment, tags, began } = item;
    const names = [EVERY_TAG, ...tags].map((tag) =>
      tagName(this.place.projectId, environment, tag),
    );
    return (
      this.history.hasRemoved(item, untouched(began.sequence)) ||
      [EVERYTHING, ...names].some((name) => this.disk.marks.last("expiry", name) > began.mark)
    );
  }
}
