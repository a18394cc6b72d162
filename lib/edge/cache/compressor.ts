import type { Logger } from "pino";
import type { Encoding } from "@/lib/protocol/http/compression";
import { LIMITS } from "@/lib/protocol/limits";
import { FairShare } from "../budgets/fair-share";
import { WorkQueue } from "../budgets/work-queue";
import type { Entry } from "../model/entry";
import { compress, compressStream } from "./compress";
import type { CacheRequest } from "./region";
import type { Relay } from "./relay";
import type { EncodedStream } from "./reply";
import type { Store } from "./store";

/** Gives stored entries their compressed bodies, once each. No hit waits for it. */
export class Compressor {
  private readonly streams: FairShare;
  private readonly queue = new WorkQueue({ shared: 1, waiting: LIMITS.compressionsWaiting });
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
    const encoder = compressStream(encoding);
    encoder.once("close", () => this.streams.giveBack(projectId));
    encoder.on("error", (err) => this.log.warn({ err }, "Could not compress a response"));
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

  /** Compresses a stored body in the background. If the queue is full, a later hit asks again. */
  request({ site, region: { store } }: CacheRequest, entry: Entry, encoding: Encoding): void {
    const claims = this.claims(entry);
    const projectId = site.project.id;
    if (entry.encoded?.[encoding] || claims.has(encoding) || this.queue.isFull(projectId)) return;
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
