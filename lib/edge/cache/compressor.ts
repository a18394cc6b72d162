import type { Readable, Transform } from "node:stream";
import { promisify } from "node:util";
import { brotliCompress, constants, createBrotliCompress, createGzip, gzip } from "node:zlib";
import type { Logger } from "pino";
import { ENCODINGS, type Encoding } from "@/lib/protocol/http/compression";
import { LIMITS } from "@/lib/protocol/limits";
import { FairShare } from "../budgets/fair-share";
import { WorkQueue } from "../budgets/work-queue";
import type { Entry } from "../model/entry";
import { EncodedBody } from "./encoded-body";
import type { CacheRequest } from "./region";
import type { Relay } from "./relay";
import type { EncodedStream } from "./reply";
import type { Store } from "./store";

/** A large body gets less effort, and so does one that a visitor is waiting for. */
const THOROUGH_BYTES = 1024 * 1024;
const [QUICK, THOROUGH] = [5, 9];
/** Brotli's own window of 4 MB has it hold 12 to 40 MB for each body. */
const WINDOW_BITS = { least: 16, streamed: 18, most: 20 };
/** The memory of an unstored body's encoder, in places of `Compressor.streams`. */
const PLACES: Record<Encoding, number> = { br: 1, gzip: 1 / 8 };

/** Node.js runs Brotli and gzip in its thread pool. */
export async function compress(body: Buffer, encoding: Encoding): Promise<Buffer> {
  const level = body.length <= THOROUGH_BYTES ? THOROUGH : QUICK;
  const bits = Math.max(WINDOW_BITS.least, Math.ceil(Math.log2(body.length)));
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: level,
    [constants.BROTLI_PARAM_LGWIN]: Math.min(bits, WINDOW_BITS.most),
  };
  const output = await (encoding === "gzip"
    ? promisify(gzip)(body, { level })
    : promisify(brotliCompress)(body, { params }));
  // zlib returns a slice of a larger buffer, all of which the cache would keep alive uncounted.
  return Buffer.from(new Uint8Array(output).buffer);
}

/** Flushes each chunk, so that a page that streams still arrives piece by piece. */
function compressStream(encoding: Encoding): Transform {
  return encoding === "gzip"
    ? createGzip({ level: QUICK, flush: constants.Z_SYNC_FLUSH })
    : createBrotliCompress({
        flush: constants.BROTLI_OPERATION_FLUSH,
        params: {
          [constants.BROTLI_PARAM_QUALITY]: QUICK,
          [constants.BROTLI_PARAM_LGWIN]: WINDOW_BITS.streamed,
        },
      });
}

/** Gives stored entries their compressed bodies, once each, and compresses the rest as they stream. No hit waits for it. */
export class Compressor {
  readonly streams: FairShare;
  private readonly queue = new WorkQueue({ shared: 1, waiting: LIMITS.compressionsWaiting });
  /** The chunks of unstored bodies, which leave the rest of the thread pool to files, images and stored bodies. */
  private readonly chunks = new WorkQueue({ shared: 1, waiting: LIMITS.compressedChunksWaiting });
  /** By plain body, the encodings that are being made or that turned out to be of no use. */
  private readonly claimed = new WeakMap<Buffer, Set<Encoding>>();

  constructor(
    streams: number,
    private readonly log: Logger,
  ) {
    this.streams = new FairShare(streams, LIMITS.compressionsOfItsOwn);
  }

  /** Compresses a fill for its visitors and for its entry in one go, unless its project has had its share. */
  stream(
    { site, region: { store } }: CacheRequest,
    plain: Relay,
    encoding: Encoding,
  ): EncodedStream | undefined {
    const projectId = site.project.id;
    if (!this.streams.take(projectId)) return undefined;
    const encoder = this.openEncoder(projectId, encoding, 1);
    let owner: Entry | undefined;
    const relay = plain.through(encoder, (result) => {
      if (!owner) return;
      if (typeof result === "string") this.claims(owner).delete(encoding);
      else this.keep(store, owner, encoding, result);
    });
    const attach = (entry: Entry | undefined) => {
      owner = relay.isJoinable ? entry : undefined;
      if (owner) this.claims(owner).add(encoding);
      else if (!entry) relay.stopRetaining();
    };
    return { encoding, relay, attach };
  }

  /**
   * The encodings for which an unstored body has memory and processor time now. One place is always left
   * for a fill. Brotli and event streams, which may stay for hours, leave another for gzipped pages.
   */
  affordable(projectId: string, isEventStream: boolean): Encoding[] {
    if (this.chunks.isFull(projectId)) return [];
    return ENCODINGS.filter((encoding) => {
      const spare = isEventStream || encoding === "br" ? 2 : 1;
      const isFit = !isEventStream || encoding === "gzip";
      return isFit && this.streams.hasRoom(projectId, PLACES[encoding] + spare);
    });
  }

  /** Compresses an unstored body in an encoding that is `affordable`. Destroy the result if it is not read. */
  encode(projectId: string, plain: Readable, encoding: Encoding): Readable {
    this.streams.giveBack(projectId, -PLACES[encoding]);
    const encoder = this.openEncoder(projectId, encoding, PLACES[encoding]);
    return new EncodedBody(plain, encoder, (work) => this.chunks.run(work, projectId));
  }

  /** Compresses a stored body in the background. If the queue is full, a later hit asks again. */
  request({ site, region: { store } }: CacheRequest, entry: Entry, encoding: Encoding): void {
    const claims = this.claims(entry);
    const projectId = site.project.id;
    if (entry.encoded?.[encoding] || claims.has(encoding) || this.queue.isFull(projectId)) return;
    if (store.peek(entry.key)?.body !== entry.body) return;
    claims.add(encoding);
    // Held weakly, so that a body which is evicted as it waits is freed.
    const [key, waiting] = [entry.key, new WeakRef(entry.body)];
    const job = async () => {
      const body = waiting.deref();
      if (body) this.keep(store, { key, body }, encoding, await compress(body, encoding));
    };
    this.queue
      .run(job, projectId)
      .catch((err: unknown) => this.log.warn({ err }, "Could not compress a response"));
  }

  /** It gives back the places that were taken for it when it closes. */
  private openEncoder(projectId: string, encoding: Encoding, places: number): Transform {
    return compressStream(encoding)
      .once("close", () => this.streams.giveBack(projectId, places))
      .on("error", (err) => this.log.warn({ err }, "Could not compress a response"));
  }

  private keep(
    store: Store,
    entry: Pick<Entry, "key" | "body">,
    encoding: Encoding,
    encoded: Buffer,
  ): void {
    if (encoded.length < entry.body.length && store.addEncoded(entry, encoding, encoded))
      this.claims(entry).delete(encoding);
  }

  private claims({ body }: Pick<Entry, "body">): Set<Encoding> {
    const claims = this.claimed.get(body) ?? new Set();
    this.claimed.set(body, claims);
    return claims;
  }
}
