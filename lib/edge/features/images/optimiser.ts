import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import type { ImageRequest } from "@/lib/protocol/images/request";
import { sourceTags, TAGGED_IMAGE } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import { WorkQueue } from "../../budgets/work-queue";
import { type Cancellation, unlessCancelled } from "../../model/cancellation";
import { EdgeError } from "../../model/edge-error";
import type { EdgeOptions } from "../../model/options";
import { untouched } from "../../model/purge-marks";
import type { Exchange } from "../../model/request";
import { decodeSource } from "./decode-source";
import { fetchSource } from "./fetch-source";
import { ImageStore, type MadeImage } from "./image-store";
import type { Place } from "./locate-source";
import { Spool } from "./spool";
import { checkType, transform } from "./transform";

/** Leaves a core to the event loop, and threads of Node's pool of four to files and DNS. */
const CONVERSIONS = availableParallelism() > 2 ? 2 : 1;

/** One variant of one source, and where to get it. */
export interface ImageOrder {
  key: string;
  request: ImageRequest;
  place: Place;
  allowsSvg?: boolean;
}

export interface ImageResult {
  image: MadeImage;
  body: Buffer;
  stored: boolean;
}

interface Job {
  epoch: string;
  sequence: number;
  result: Promise<ImageResult>;
}

function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url");
}

/** The key names no deployment and no region, so an image outlives the first and serves all of the second. */
export function imageKey({ source, width, quality, format }: ImageRequest, place: Place): string {
  const content = place.kind === "file" ? place.file.hash : [place.source.url, place.identity];
  return digest(JSON.stringify([place.site.owners, source.url, content, width, quality, format]));
}

/** Makes and keeps the images of one edge. */
export class Optimiser {
  readonly store: ImageStore;
  /** Keys that the edge could not make an image for and left to the origin, and when. */
  readonly leftToOrigin = new LRUCache<string, { error: EdgeError; atMs: number }>({ max: 2000 });
  private readonly jobs = new Map<string, Job>();
  private readonly sources = new WorkQueue({
    shared: LIMITS.imagesInProgress,
    own: LIMITS.imagesOfItsOwn,
    most: LIMITS.imagesInAll,
    waiting: LIMITS.imagesWaiting,
  });
  private readonly transforms = new WorkQueue({
    shared: CONVERSIONS,
    own: 1,
    most: CONVERSIONS + 1,
  });

  constructor({ dataFolder, imageCacheBytes }: EdgeOptions, log: Logger) {
    this.store = new ImageStore(join(dataFolder, "images"), imageCacheBytes, log);
  }

  /** Shares a job in progress, unless a purge that came before this request has overtaken it. */
  async make(
    exchange: Exchange,
    order: ImageOrder,
    waiter: Cancellation,
  ): Promise<ImageResult & { collapsed?: true }> {
    const { epoch, sequence: arrivedAt } = exchange.state;
    const isOvertaken = (job: Job, tags: string[]) =>
      job.sequence < arrivedAt && order.place.site.marks.purgedSince(job.sequence, tags);
    for (let job = this.jobs.get(order.key); job?.epoch === epoch; job = this.jobs.get(order.key)) {
      if (isOvertaken(job, sourceTags(...order.place.names))) break;
      const result = await unlessCancelled(job.result, waiter);
      if (!isOvertaken(job, result.image.tags)) return { ...result, collapsed: true };
    }
    return this.begin(exchange, order);
  }

  private begin(exchange: Exchange, order: ImageOrder): Promise<ImageResult> {
    const projectId = exchange.site.project.id;
    if (this.sources.isFull(projectId))
      throw new EdgeError(
        "IMAGE_QUEUE_FULL",
        "Too many images are waiting. Try again in a moment.",
      );
    const { epoch, sequence } = exchange.state;
    const spool = new Spool();
    const result = this.sources
      .run(() => this.run(exchange, order, sequence, spool).finally(() => spool.close()), projectId)
      .finally(() => this.jobs.get(order.key)?.result === result && this.jobs.delete(order.key));
    this.jobs.set(order.key, { epoch, sequence, result });
    return result;
  }

  private async run(
    exchange: Exchange,
    order: ImageOrder,
    sequence: number,
    spool: Spool,
  ): Promise<ImageResult> {
    const { key, request, place } = order;
    const source = await fetchSource(exchange, place, spool);
    const { contentType, body } = await this.transforms.run(
      async () => transform(await decodeSource(await source.read(), source.codings), request),
      exchange.site.project.id,
    );
    checkType(contentType, order.allowsSvg);
    const inherited = source.tags.length > 0 ? [TAGGED_IMAGE, ...source.tags] : [];
    const image: MadeImage = {
      key,
      epoch: exchange.state.epoch,
      sequence,
      purgeStatus: untouched(sequence),
      requestId: exchange.id,
      owners: place.site.owners,
      tags: [...sourceTags(...source.names), ...inherited],
      bornAtMs: exchange.state.nowMs(),
      sourceSeconds: source.seconds,
      width: request.width,
      quality: request.quality,
      contentType,
      etag: `"${digest(body).slice(0, 27)}"`,
      bytes: body.length,
    };
    return { image, body, stored: await this.store.put(image, body) };
  }
}
