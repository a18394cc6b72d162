import { LRUCache } from "lru-cache";
import { slotsOf } from "@/lib/net/package-internals";
import type { Encoding } from "@/lib/protocol/http/compression";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import type { BodyMemory } from "../budgets/body-memory";
import type { Entry } from "../model/entry";
import { variantKey } from "./cache-key";

/** Allows for the objects around an entry's bytes, so that tiny bodies cannot outgrow the cap. */
const ENTRY_OVERHEAD_BYTES = 1500;
const STRING_OVERHEAD_BYTES = 64;
/** Each list costs a look-up, so an origin that keeps inventing new ones must not add to them. */
const MAX_VARY_LISTS = 8;

interface VaryList {
  fields: string[];
  entries: number;
}

function entryBytes(entry: Entry): number {
  const { body, encoded = {}, key, baseKey, originHeaders, tags, provenance } = entry;
  let bytes = ENTRY_OVERHEAD_BYTES + body.length + key.length + baseKey.length;
  bytes += (provenance?.target.length ?? 0) + (provenance?.fetch?.fields?.length ?? 0);
  for (const name of Object.keys(originHeaders)) {
    bytes += STRING_OVERHEAD_BYTES + name.length + (headerValue(originHeaders, name)?.length ?? 0);
  }
  for (const form of Object.values(encoded)) bytes += STRING_OVERHEAD_BYTES + form.length;
  for (const tag of tags) bytes += STRING_OVERHEAD_BYTES + tag.length;
  return bytes;
}

/** One region's responses, capped in bytes. The least recently used go first. */
export class Store {
  private readonly entries: LRUCache<string, Entry>;
  /** For each base key, the `Vary` lists of its entries. One URL can have several. */
  private readonly varyLists = new Map<string, Map<string, VaryList>>();
  /** The largest body that leaves room for its own headers. */
  readonly maxBodyBytes: number;
  /** Rises whenever a URL comes to have entries with different `Vary` lists. */
  mixings = 0;

  constructor(
    capacityBytes: number,
    private readonly bodies?: BodyMemory,
  ) {
    this.maxBodyBytes = Math.floor(capacityBytes * 0.9);
    this.entries = new LRUCache({
      maxSize: capacityBytes,
      sizeCalculation: entryBytes,
      onInsert: (entry) => this.count(entry, 1),
      dispose: (entry) => this.count(entry, -1),
    });
  }

  get usedBytes(): number {
    return this.entries.calculatedSize;
  }

  get slots(): readonly (Entry | undefined)[] {
    return slotsOf(this.entries);
  }

  /** An entry by its whole key. It counts as used. */
  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  /** Whether a URL's entries all have one `Vary` list, so that no request fits two of them. */
  isUniform(baseKey: string): boolean {
    return (this.varyLists.get(baseKey)?.size ?? 0) + Number(this.entries.has(baseKey)) <= 1;
  }

  /** The most recently fetched entry that fits the request (RFC 9111 §4.1). */
  find(baseKey: string, request: HeaderMap): Entry | undefined {
    let found = this.entries.get(baseKey);
    for (const { fields } of this.varyLists.get(baseKey)?.values() ?? []) {
      const entry = this.entries.get(variantKey(baseKey, fields, request));
      if (entry && entry.fetchOrder > (found?.fetchOrder ?? 0)) found = entry;
    }
    return found;
  }

  /** The fields by which other entries of this URL vary. */
  knownVary(baseKey: string): string[] {
    return this.varyLists.get(baseKey)?.values().next().value?.fields ?? [];
  }

  /** Stores the answer to `request` in place of older ones. A slow fetch never replaces a later one. */
  put(entry: Entry, request: HeaderMap): void {
    if (!this.removeOlder(entry.baseKey, request, entry.fetchOrder)) return;
    if ((this.varyLists.get(entry.baseKey)?.size ?? 0) >= MAX_VARY_LISTS) {
      if (!this.varyLists.get(entry.baseKey)?.has(entry.terms.vary.join())) return;
    }
    this.entries.set(entry.key, entry);
    if (!this.isUniform(entry.baseKey)) this.mixings++;
  }

  /** Gives the entry that holds this body a compressed form, unless it would then not fit. */
  addEncoded(
    { key, body }: Pick<Entry, "key" | "body">,
    encoding: Encoding,
    form: Buffer,
  ): boolean {
    const current = this.entries.peek(key);
    if (current?.body !== body) return true;
    const entry = { ...current, encoded: { ...current.encoded, [encoding]: form } };
    const fits = entryBytes(entry) <= this.entries.maxSize;
    if (fits) this.entries.set(key, entry);
    return fits;
  }

  /** Removes what fits the request and was fetched before `fetchOrder`, unless something newer fits too. */
  removeOlder(baseKey: string, request: HeaderMap, fetchOrder: number): boolean {
    for (let old = this.find(baseKey, request); old; old = this.find(baseKey, request)) {
      if (old.fetchOrder > fetchOrder) return false;
      this.entries.delete(old.key);
    }
    return true;
  }

  clear(): void {
    this.entries.clear();
  }

  private count(entry: Entry, step: 1 | -1): void {
    this.countVaryList(entry, step);
    this.bodies?.countStored(entry.body, step);
    for (const form of Object.values(entry.encoded ?? {})) this.bodies?.countStored(form, step);
  }

  private countVaryList({ baseKey, terms: { vary } }: Entry, step: 1 | -1): void {
    if (vary.length === 0) return;
    const lists = this.varyLists.get(baseKey) ?? new Map<string, VaryList>();
    const id = vary.join();
    const entries = (lists.get(id)?.entries ?? 0) + step;
    if (entries > 0) lists.set(id, { fields: vary, entries });
    else lists.delete(id);
    if (lists.size > 0) this.varyLists.set(baseKey, lists);
    else this.varyLists.delete(baseKey);
  }
}
