import { SharedWork } from "@/lib/net/shared-work";
import { chooseEncoding, type Encoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { type BodyMemory, joinChunks, SMALL_BYTES } from "../budgets/body-memory";
import { WorkQueue } from "../budgets/work-queue";
import { Demand, type Entry, type SharedHead } from "../model/entry";
import { variantKey } from "./cache-key";
import type { DiskTier } from "./disk/disk-tier";
import { type DiskRecord, idWord, type RecordId } from "./disk/record";
import { QUICK_BYTES } from "./disk/record-log";
import { MemoryStorage } from "./memory-storage";
import {
  type BareCopy,
  NO_OWNER,
  ownerOf,
  ownersOf,
  parseSaved,
  type Saved,
  type SavedCopy,
  type SavedVariants,
  saveCopy,
  savedHead,
  withBodies,
} from "./saved-copy";
import { Store } from "./store";

/** How many of the latest reads from disk are remembered, at most. */
const RECENT_READS = 2 ** 14;
/** Bounds the bodies that are on their way into memory, and leaves threads of Node's pool to others. */
const loads = new WorkQueue({ shared: 2 });

/** Where on disk the copy for a request is, if there is one. */
interface Spot {
  id: RecordId;
  key: string;
  under?: SavedCopy["under"];
}

/**
 * A region's copies, in memory and behind that on disk. Each is written to both, so one that leaves memory
 * costs no write. A copy from disk has the change number of its fetch, and is judged like any other.
 */
export class RegionStore extends Store {
  private readonly loading = new SharedWork<void>();
  private readonly recentReads: Int32Array;
  /** A miss asks for one key's id several times in a row. */
  private readonly last: { key?: string; generation?: number | ""; id: RecordId } = { id: "" };

  constructor(
    private readonly region: string,
    private readonly capacityBytes: number,
    bodies: BodyMemory,
    private readonly disk: DiskTier,
    /** Whether a key's latest response was not for sharing. The disk then has no copy, and is not asked. */
    private readonly isUnstored: (baseKey: string) => boolean,
  ) {
    super(capacityBytes, new MemoryStorage(bodies));
    this.recentReads = new Int32Array(Math.min(RECENT_READS, Math.ceil(capacityBytes / 2 ** 16)));
  }

  /** Looks in memory and then on disk, and blocks while it reads. Where a large body is likely, use `findSoon`. */
  override find(baseKey: string, request: HeaderMap): Entry | undefined {
    return this.findHeld(baseKey, request) ?? (this.readBack(baseKey, request, false) as Entry);
  }

  /** The same, except that it gives a promise for a large body on disk. */
  findSoon(baseKey: string, request: HeaderMap): Entry | undefined | Promise<Entry | undefined> {
    return this.findHeld(baseKey, request) ?? this.readBack(baseKey, request, true);
  }

  /**
   * For the fast path, a copy that `find` has read from disk and left there. Nothing if it has since been
   * displaced, or should now come back into memory.
   */
  readAgain(id: RecordId, borrow: (bytes: number) => Buffer): BareCopy | undefined {
    const { records } = this.disk;
    const length = records?.lengthOf(id);
    const record = length && !this.admits(id, length) && records?.read(id, borrow(length));
    if (!record) return undefined;
    const saved = parseSaved<SavedCopy>(record.head);
    if (!this.isReachable(saved)) return undefined;
    this.countRead(id, saved.under);
    return withBodies(saved.head, saved, record.body);
  }

  override knownVary(baseKey: string): string[] {
    const known = super.knownVary(baseKey);
    if (known.length > 0 || !this.disk.records || this.isUnstored(baseKey)) return known;
    const saved = this.savedAt(this.idOf(baseKey));
    return saved && "vary" in saved ? saved.vary : known;
  }

  override put(entry: Entry, request: HeaderMap): boolean {
    const records = this.disk.records;
    if (!records) return super.put(entry, request);
    const held = this.findHeld(entry.baseKey, request);
    if (held?.recordId && isSameUnusable(held, entry) && records.lengthOf(held.recordId) > 0)
      return super.put(this.link(entry, held.recordId), request);
    const older = this.locate(entry.baseKey, request);
    // A copy that is being renewed has been asked for again.
    const isProven = records.lengthOf(older.id) > 0;
    if (!this.eraseOlder(older.id, entry.fetchOrder) || !super.put(entry, request)) return false;
    const { id, under } = this.makeSpot(entry);
    this.save(id, this.link(entry, id), under, isProven);
    return true;
  }

  /** For what is on disk already, as a static file or a replica is. */
  putInMemory(entry: Entry, request: HeaderMap = {}): boolean {
    return super.put(entry, request);
  }

  /** Whether there is an entry with no `Vary` under this key. It reads nothing, and counts as no use. */
  has(key: string): boolean {
    if (this.peek(key)) return true;
    return this.disk.isConfirmed && (this.disk.records?.lengthOf(this.idOf(key)) ?? 0) > 0;
  }

  /** Frees an entry's memory, if the disk has it too. */
  leaveOnDisk(key: string): void {
    const entry = this.peek(key);
    const isSaved = entry?.recordId && this.disk.records?.lengthOf(entry.recordId);
    if (isSaved && this.disk.isConfirmed) super.remove(entry);
  }

  /** How much the disk may hold, which is nothing while it is off or has failed. */
  get diskBytes(): number {
    return this.disk.records?.limitBytes ?? 0;
  }

  /** A promise while the disk is behind. Whoever stores much in a row waits for it, or some is kept in memory alone. */
  backlog(): Promise<void> | undefined {
    return this.disk.records?.backlog();
  }

  override remove(entry: Entry): void {
    super.remove(entry);
    if (entry.recordId) this.eraseOlder(entry.recordId, entry.fetchOrder);
  }

  override removeOlder(baseKey: string, request: HeaderMap, fetchOrder: number): boolean {
    const isLatest =
      !this.disk.records || this.eraseOlder(this.locate(baseKey, request).id, fetchOrder);
    return super.removeOlder(baseKey, request, fetchOrder) && isLatest;
  }

  override addEncoded(of: Pick<Entry, "key" | "body">, encoding: Encoding, form: Buffer): boolean {
    const fits = super.addEncoded(of, encoding, form);
    const entry = this.peek(of.key);
    const id = entry?.encoded?.[encoding] === form && entry.recordId;
    const saved = id && this.savedAt(id);
    if (saved && "head" in saved && saved.head.fetchOrder === entry.fetchOrder)
      this.save(id, entry, saved.under, this.disk.records?.isProven(id) ?? false);
    return fits;
  }

  /** For a scan, the copies on disk that may be a project's, with nothing in between now and then. Their keys are empty. */
  *savedCopies(projectId: string): Generator<{ head: SharedHead; bytes: number } | undefined> {
    for (const record of this.disk.records?.heads(ownersOf(this.region, projectId)) ?? [])
      yield record && this.scanned(record);
  }

  private scanned({ id, head: text }: Omit<DiskRecord, "body">) {
    const saved = parseSaved(text);
    if (!("head" in saved) || !this.isReachable(saved)) return undefined;
    const head = savedHead(this.disk, saved, text);
    return head && { head: Object.assign(head, { recordId: id }), bytes: saved.bytes };
  }

  private isReachable({ under }: SavedCopy): boolean {
    return !under || (this.savedAt(under[0]) as SavedVariants)?.generation === under[1];
  }

  private idOf(key: string, generation: number | "" = ""): RecordId {
    const { last } = this;
    if (key !== last.key || generation !== last.generation) {
      last.id = this.disk.idOf(`${this.region} ${generation} ${key}`);
      last.key = key;
      last.generation = generation;
    }
    return last.id;
  }

  private savedAt(id: RecordId): Saved | undefined {
    const head = this.disk.records?.readHead(id);
    return head === undefined ? undefined : parseSaved(head);
  }

  private locate(baseKey: string, request: HeaderMap): Spot {
    const id = this.idOf(baseKey);
    const length = this.disk.records?.lengthOf(id) ?? 0;
    const saved = length > 0 ? undefined : this.savedAt(variantsId(id));
    if (!saved || !("vary" in saved)) return { id, key: baseKey };
    const key = variantKey(baseKey, saved.vary, request);
    return { id: this.idOf(key, saved.generation), key, under: [variantsId(id), saved.generation] };
  }

  /** Where a new entry goes. The disk holds a URL's copies by one `Vary` list only, which is the latest. */
  private makeSpot({ baseKey, key, terms: { vary }, fetchOrder }: Entry): Spot {
    const id = this.idOf(baseKey);
    const listId = variantsId(id);
    const records = this.disk.records;
    if (vary.length === 0) {
      records?.erase(listId);
      return { id, key };
    }
    let saved = this.savedAt(listId) as SavedVariants | undefined;
    if (saved?.vary.join() !== vary.join()) {
      saved = { vary, generation: fetchOrder };
      records?.write(listId, NO_OWNER, JSON.stringify(saved), [], false);
    }
    return { id: this.idOf(key, saved.generation), key, under: [listId, saved.generation] };
  }

  private save(id: RecordId, entry: Entry, under: Spot["under"], isProven: boolean): void {
    const { head, parts } = saveCopy(this.disk, entry, under);
    this.disk.records?.write(id, ownerOf(this.region, entry), head, parts, isProven);
    if (under && isProven) this.disk.records?.touch(under[0]);
  }

  /** False if the copy there was fetched later. */
  private eraseOlder(id: RecordId, fetchOrder: number): boolean {
    const saved = this.savedAt(id);
    if (saved && "head" in saved && saved.head.fetchOrder > fetchOrder) return false;
    if (saved) this.disk.records?.erase(id);
    return true;
  }

  /** Has the hits of a copy in memory count for its record too. */
  private link(entry: Entry, id: RecordId): Entry {
    entry.recordId = id;
    if (entry.demand)
      entry.demand.onRepeat = this.toucher(
        id,
        entry.terms.vary.length > 0 ? entry.baseKey : undefined,
      );
    return entry;
  }

  /** A method of its own, so that the closure keeps no entry alive. */
  private toucher(id: RecordId, variedKey: string | undefined): () => void {
    return () => {
      this.disk.records?.touch(id);
      if (variedKey) this.disk.records?.touch(variantsId(this.idOf(variedKey)));
    };
  }

  private readBack(baseKey: string, request: HeaderMap, mayWait: boolean) {
    const records = this.disk.records;
    if (!records || !this.disk.isConfirmed || this.isUnstored(baseKey)) return undefined;
    const spot = this.locate(baseKey, request);
    const length = records.lengthOf(spot.id);
    if (length === 0) return undefined;
    if (!mayWait || length <= QUICK_BYTES)
      return this.revive(baseKey, request, spot, records.read(spot.id), length);
    const load = async () => {
      const take = await records.load(spot.id);
      const isStill =
        this.locate(baseKey, request).id === spot.id && !this.findHeld(baseKey, request);
      if (isStill) this.revive(baseKey, request, spot, take?.(), length);
    };
    return this.loading.run(spot.id, () => loads.run(load)).then(() => this.find(baseKey, request));
  }

  private revive(
    baseKey: string,
    request: HeaderMap,
    { id, key, under }: Spot,
    record: DiskRecord | undefined,
    length: number,
  ): Entry | undefined {
    const { disk } = this;
    if (!record) return undefined;
    const saved = parseSaved<SavedCopy>(record.head);
    const head = savedHead(disk, saved, record.head);
    if (!head) return undefined;
    this.countRead(id, under);
    head.baseKey = baseKey;
    head.key = key;
    head.recordId = id;
    // Only a copy in memory can be given a compressed form.
    const wanted = head.isCompressible && chooseEncoding(request);
    const lacksForm = wanted && !saved.forms?.some(([encoding]) => encoding === wanted);
    const isKept = this.admits(id, length) || lacksForm;
    const { body } = record;
    const content = length > QUICK_BYTES ? body : joinChunks([body], body.length);
    const entry = withBodies(head, saved, content);
    if (!isKept) return entry;
    entry.demand = new Demand();
    super.put(this.link(entry, id), request);
    return entry;
  }

  private countRead(id: RecordId, under: Spot["under"]): void {
    this.disk.reads++;
    this.disk.records?.touch(id);
    if (under) this.disk.records?.touch(under[0]);
  }

  /** Whether a copy comes back into memory. In one that is full, a small one must have been read twice lately, or a scan would empty it. */
  private admits(id: RecordId, length: number): boolean {
    if (length > SMALL_BYTES || this.usedBytes + 2 * SMALL_BYTES < this.capacityBytes) return true;
    // A slot holds a part of an id, and in its last two bits a count.
    const [at, mark] = [(idWord(id, 2) >>> 0) % this.recentReads.length, idWord(id, 3) & ~3];
    const held = this.recentReads[at] ?? 0;
    const earlier = (held & ~3) === mark ? held & 3 : 0;
    this.recentReads[at] = mark | Math.min(3, earlier + 1);
    return earlier >= 2;
  }
}

/** The id of a URL's `SavedVariants`. It is that of its base key with the halves swapped, which saves a hash. */
function variantsId(id: RecordId): RecordId {
  return id.slice(id.length / 2) + id.slice(0, id.length / 2);
}

/** A copy that has no lifetime is confirmed for every request. Writing it again each time would gain nothing. */
function isSameUnusable(held: Entry, entry: Entry): boolean {
  return (
    held.body === entry.body &&
    held.key === entry.key &&
    held.tags.join() === entry.tags.join() &&
    JSON.stringify(held.terms.lifetime) === JSON.stringify(entry.terms.lifetime) &&
    entry.terms.lifetime.ttlSeconds === 0
  );
}
