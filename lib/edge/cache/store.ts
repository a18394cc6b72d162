import type { Readable } from "node:stream";
import { LRUCache } from "lru-cache";
import { slotsOf } from "@/lib/net/package-internals";
import type { Encoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { EdgeError } from "../model/edge-error";
import type { Entry, SharedHead } from "../model/entry";
import { variantKey } from "./cache-key";
import type { ByteRange } from "./reply";

/** Each list costs a look-up, so an origin that keeps inventing new ones must not add to them. */
const MAX_VARY_LISTS = 8;

interface VaryList {
  fields: string[];
  entries: number;
}

export interface IncomingBody {
  length: number;
  chunks: Iterable<Buffer> | AsyncIterable<Buffer>;
}

/** Where a store keeps its bodies. `store.test.ts` holds the contract that each must meet. */
export interface BodyStorage<Body, Head = SharedHead> {
  /** Keeps nothing if the chunks fail. */
  write(head: Head, body: IncomingBody): Promise<Body>;
  /** Resolves once the body is known to be whole. What the stream holds counts against the project's share. */
  read(body: Body, projectId: string, range?: ByteRange): Promise<Readable>;
  /** What an entry takes of the store's capacity. */
  sizeOf(entry: Entry<Body>): number;
  /** Called when the store takes an entry, and when it lets one go. */
  count(entry: Entry<Body>, step: 1 | -1): void;
}

async function* exactly({ length, chunks }: IncomingBody): AsyncIterable<Buffer> {
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    if (bytes > length) break;
    yield chunk;
  }
  if (bytes !== length) throw new Error(`The body does not have its stated ${length} bytes`);
}

/**
 * Entries by key, capped in bytes, with the least recently used going first. Heads are always in memory,
 * so that a look-up never waits. Bodies stream to and from a `BodyStorage`.
 */
export class Store<Body = Buffer, Head extends SharedHead = SharedHead> {
  private readonly entries: LRUCache<string, Head & Entry<Body>>;
  /** For each base key, the `Vary` lists of its entries. One URL can have several. */
  private readonly varyLists = new Map<string, Map<string, VaryList>>();
  /** The largest body that leaves room for its own headers. */
  readonly maxBodyBytes: number;
  /** Rises whenever a URL comes to have entries with different `Vary` lists. */
  mixings = 0;

  constructor(
    capacityBytes: number,
    private readonly storage: BodyStorage<Body, Head>,
  ) {
    this.maxBodyBytes = Math.floor(capacityBytes * 0.9);
    this.entries = new LRUCache({
      maxSize: capacityBytes,
      sizeCalculation: (entry) => storage.sizeOf(entry),
      onInsert: (entry) => this.count(entry, 1),
      dispose: (entry) => this.count(entry, -1),
    });
  }

  get usedBytes(): number {
    return this.entries.calculatedSize;
  }

  get slots(): readonly ((Head & Entry<Body>) | undefined)[] {
    return slotsOf(this.entries);
  }

  /** An entry by its whole key. It counts as used. */
  get(key: string): (Head & Entry<Body>) | undefined {
    return this.entries.get(key);
  }

  /** Whether a URL's entries all have one `Vary` list, so that no request fits two of them. */
  isUniform(baseKey: string): boolean {
    return (this.varyLists.get(baseKey)?.size ?? 0) + Number(this.entries.has(baseKey)) <= 1;
  }

  /** The most recently fetched entry that fits the request (RFC 9111 §4.1). */
  find(baseKey: string, request: HeaderMap): (Head & Entry<Body>) | undefined {
    return this.findHeld(baseKey, request);
  }

  /** An entry by its whole key, which does not count as used. */
  peek(key: string): (Head & Entry<Body>) | undefined {
    return this.entries.peek(key);
  }

  /** The fields by which other entries of this URL vary. */
  knownVary(baseKey: string): string[] {
    return this.varyLists.get(baseKey)?.values().next().value?.fields ?? [];
  }

  /** Streams the answer to `request` into storage and then puts it. Nothing finds it until it is whole. */
  async write(head: Head, body: IncomingBody, request: HeaderMap): Promise<boolean> {
    const written = await this.storage.write(head, { length: body.length, chunks: exactly(body) });
    return this.put({ ...head, body: written }, request);
  }

  /** An entry's body, or a part of it. If the body has gone or is damaged, so has the entry. */
  async read(entry: Entry<Body>, projectId: string, range?: ByteRange): Promise<Readable> {
    try {
      return await this.storage.read(entry.body, projectId, range);
    } catch (error) {
      if (!(error instanceof EdgeError)) this.remove(entry);
      throw error;
    }
  }

  /**
   * Takes the answer to `request`, whose body is in storage, in place of older ones, and says whether it
   * did. A slow fetch never replaces a later one.
   */
  put(entry: Head & Entry<Body>, request: HeaderMap): boolean {
    const isLatest = this.removeOlderHeld(entry.baseKey, request, entry.fetchOrder);
    const lists = this.varyLists.get(entry.baseKey);
    if (isLatest && (!lists || lists.size < MAX_VARY_LISTS || lists.has(entry.terms.vary.join()))) {
      this.entries.set(entry.key, entry);
      if (!this.isUniform(entry.baseKey)) this.mixings++;
    }
    const isKept = this.entries.peek(entry.key) === entry;
    // The storage lets go of its body as it would at an eviction.
    if (!isKept) for (const step of [1, -1] as const) this.storage.count(entry, step);
    return isKept;
  }

  remove(entry: Entry<Body>): void {
    if (this.entries.peek(entry.key) === entry) this.entries.delete(entry.key);
  }

  /** Gives the entry that holds this body a compressed form, unless it would then not fit. */
  addEncoded(
    this: Store,
    { key, body }: Pick<Entry, "key" | "body">,
    encoding: Encoding,
    form: Buffer,
  ): boolean {
    const current = this.entries.peek(key);
    if (current?.body !== body) return true;
    const entry = { ...current, encoded: { ...current.encoded, [encoding]: form } };
    const fits = this.storage.sizeOf(entry) <= this.entries.maxSize;
    if (fits) this.entries.set(key, entry);
    return fits;
  }

  /** Removes what fits the request and was fetched before `fetchOrder`, unless something newer fits too. */
  removeOlder(baseKey: string, request: HeaderMap, fetchOrder: number): boolean {
    return this.removeOlderHeld(baseKey, request, fetchOrder);
  }

  clear(): void {
    this.entries.clear();
  }

  protected findHeld(baseKey: string, request: HeaderMap): (Head & Entry<Body>) | undefined {
    let found = this.entries.get(baseKey);
    for (const { fields } of this.varyLists.get(baseKey)?.values() ?? []) {
      const entry = this.entries.get(variantKey(baseKey, fields, request));
      if (entry && entry.fetchOrder > (found?.fetchOrder ?? 0)) found = entry;
    }
    return found;
  }

  private removeOlderHeld(baseKey: string, request: HeaderMap, fetchOrder: number): boolean {
    for (let old = this.findHeld(baseKey, request); old; old = this.findHeld(baseKey, request)) {
      if (old.fetchOrder > fetchOrder) return false;
      this.entries.delete(old.key);
    }
    return true;
  }

  private count(entry: Entry<Body>, step: 1 | -1): void {
    this.storage.count(entry, step);
    const { baseKey } = entry;
    const { vary } = entry.terms;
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
