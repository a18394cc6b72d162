import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import type { ImageRequest } from "@/lib/protocol/images/request";
import { sourceTags, TAGGED_IMAGE } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import type { FairShare } from "../../budgets/fair-share";
import { WorkQueue } from "../../budgets/work-queue";
import { joinFetch, type SharedFetch } from "../../cache/collapse";
import type { Siblings } from "../../cache/siblings/siblings";
import { type Cancellation, unlessCancelled } from "../../model/cancellation";
import { EdgeError } from "../../model/edge-error";
import type { RoutedRequest } from "../../model/request";
import { decodeSource } from "./decode-source";
import { fetchSource, type SourceServices } from "./fetch-source";
import { type ImageHead, ImageStore, imageHead, storeKey } from "./image-store";
import type { Place } from "./locate-source";
import { Spool } from "./spool";
import { checkType, transform } from "./transform";

/** Leaves a core to the event loop, and threads of Node's pool of four to files and DNS. */
const CONVERSIONS = availableParallelism() > 2 ? 2 : 1;

/** One variant of one source, and where to get it. */
export interface ImageOrder {
  key: string;
  variant: ImageRequest;
  place: Place;
  allowsSvg?: boolean;
}

interface ImageResult {
  head: ImageHead;
  body: Buffer;
  stored: boolean;
}

function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url");
}

/** The key names no deployment and no region, so an image outlives the first and serves all of the second. */
export function imageKey({ source, width, quality, format }: ImageRequest, place: Place): string {
  const content = place.kind === "file" ? place.file.hash : [place.source.url, place.identity];
  const { owners, settings, gate, deployment, project } = place.site;
  // A variant that was made under other tag headers lacks tags that a purge may now name.
  const parts = [owners, source.url, content, width, quality, format, ...settings.tagHeaders];
  // What a protected production deployment shows before it is promoted must not reach the open site.
  const isWithheld =
    deployment.environment === "production" && deployment.id !== project.productionDeploymentId;
  if (gate?.protection?.isOn && isWithheld) parts.push(deployment.id);
  return digest(JSON.stringify(parts));
}

/** Makes and keeps the images of one edge. */
export class Optimiser {
  readonly store: ImageStore;
  /** Keys that the edge could not make an image for and left to the origin, and when. */
  readonly leftToOrigin = new LRUCache<string, { error: EdgeError; atMs: number }>({ max: 2000 });
  private readonly jobs = new Map<string, SharedFetch<ImageResult>>();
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

  constructor(private readonly edge: SourceServices & { fetches: FairShare; siblings?: Siblings }) {
    const { dataFolder, imageCacheBytes, worker } = edge.options;
    const ownBytes = Math.floor(imageCacheBytes / (worker?.count ?? 1));
    this.store = new ImageStore(join(dataFolder, "images"), ownBytes, edge);
  }

  /** Shares a job in progress, unless a purge that came before this request has overtaken it. */
  async make(
    request: RoutedRequest,
    order: ImageOrder,
    cancellation: Cancellation,
  ): Promise<ImageResult & { collapsed?: true }> {
    const { site, names } = order.place;
    const waiter = { arrivedAt: request.state.sequence, marks: site.marks, cancellation };
    const key = storeKey(request.state, order.key);
    for (;;) {
      const job = this.jobs.get(key);
      const joined = job && joinFetch(job, waiter, sourceTags(...names), ({ head }) => head.tags);
      if (!joined) return this.begin(request, order, key);
      const { result, isOvertaken } = await joined;
      if (!isOvertaken) return { ...result, collapsed: true };
    }
  }

  private begin(request: RoutedRequest, order: ImageOrder, key: string): Promise<ImageResult> {
    const projectId = request.site.project.id;
    if (this.sources.isFull(projectId))
      throw new EdgeError(
        "IMAGE_QUEUE_FULL",
        "Too many images are waiting. Try again in a moment.",
      );
    const { sequence } = request.state;
    const spool = new Spool();
    const result = this.sources
      .run(() => this.run(request, order, sequence, spool).finally(() => spool.close()), projectId)
      .finally(() => this.jobs.get(key) === job && this.jobs.delete(key));
    const job: SharedFetch<ImageResult> = {
      sequence,
      wait: (waiter) => unlessCancelled(result, waiter),
    };
    this.jobs.set(key, job);
    return result;
  }

  private async run(
    request: RoutedRequest,
    order: ImageOrder,
    sequence: number,
    spool: Spool,
  ): Promise<ImageResult> {
    const { key, variant, place } = order;
    const source = await fetchSource(this.edge, request, place, spool);
    const { contentType, body } = await this.transforms.run(
      async () => transform(await decodeSource(await source.read(), source.codings), variant),
      request.site.project.id,
    );
    checkType(contentType, order.allowsSvg);
    const inherited = source.tags.length > 0 ? [TAGGED_IMAGE, ...source.tags] : [];
    const head = imageHead({
      key,
      epoch: request.state.epoch,
      sequence,
      requestId: request.id,
      owners: place.site.owners,
      tags: [...sourceTags(...source.names), ...inherited],
      bornAtMs: request.state.nowMs(),
      sourceSeconds: source.seconds,
      width: variant.width,
      quality: variant.quality,
      contentType,
      etag: `"${digest(body).slice(0, 27)}"`,
      bytes: body.length,
    });
    const stored = await this.store
      .write(head, { length: body.length, chunks: [body] }, {})
      .catch((err: unknown) => {
        // A full disk is no reason to keep the image from the visitor.
        this.edge.log.warn({ err }, "Could not store an optimised image");
        return false;
      });
    return { head, body, stored };
  }
}
