import type { Readable } from "node:stream";
import { amended, type Outcome } from "@/lib/protocol/cache/cache-status";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { type ImagesConfig, NEXT_DEFAULTS } from "@/lib/protocol/images/config";
import { readImageRequest } from "@/lib/protocol/images/request";
import { imageHeaders, imageLifetimes } from "@/lib/protocol/images/response";
import { imageBasePath, sourceTags, variantSource } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import { Reservation } from "../../budgets/body-memory";
import type { RoutingQueue } from "../../budgets/routing-queue";
import { askOwner, type OwnerNotes, ownerQuestion } from "../../cache/ask-owner";
import type { CacheServices } from "../../cache/fill-plan";
import type { CacheRequest } from "../../cache/region";
import {
  type Content,
  errorReply,
  hit,
  optionsReply,
  ownReply,
  type Reply,
} from "../../cache/reply";
import { serveProxied } from "../../cache/serve-cached";
import type { Admission } from "../../model/admission";
import { CANCELLED, Cancellation } from "../../model/cancellation";
import { EdgeError, imageNotAllowed, invalidImage } from "../../model/edge-error";
import { type AgedHead, entryState } from "../../model/entry";
import { logContext, logOriginFailure } from "../../model/log";
import type { RoutedRequest, Visitor } from "../../model/request";
import { type ImageHead, type StoredImage, storeKey } from "./image-store";
import { locateSource, type Place, SOURCE_USER_AGENT, sourceNames } from "./locate-source";
import { type ImageOrder, imageKey, type Optimiser } from "./optimiser";
import { checkType } from "./transform";

/** How long an image that the edge could not make is left to the origin without another try. */
const LEFT_TO_ORIGIN_MS = 120_000;

export interface ImageServices extends CacheServices {
  images: Optimiser;
  routing: RoutingQueue;
}

function settings({ site }: RoutedRequest): ImagesConfig {
  return site.deployment.images ?? NEXT_DEFAULTS;
}

/** Trouble that says nothing about the image. */
function isPassing({ code }: EdgeError): boolean {
  return [
    "OPTIMIZED_EXTERNAL_IMAGE_REQUEST_FAILED",
    "IMAGE_QUEUE_FULL",
    "PROJECT_OVERLOADED",
  ].includes(code);
}

function endpointOf({ site, target }: RoutedRequest) {
  const { path, query } = splitTarget(target.slice(site.origin?.basePath.length));
  return { query, basePath: imageBasePath(path) ?? "" };
}

/**
 * With no `images` in `vercel.json`, or under a base path, the origin may have settings of its own that the edge
 * cannot see, so whatever the edge would refuse is left to the origin.
 */
function hasFallback(request: RoutedRequest): boolean {
  const { origin, deployment } = request.site;
  return origin !== undefined && (!deployment.images || endpointOf(request).basePath !== "");
}

function readOrder(request: RoutedRequest, maxSteps: number | undefined): ImageOrder {
  const { query, basePath } = endpointOf(request);
  if (request.method !== "GET" && request.method !== "HEAD")
    throw new EdgeError("INVALID_REQUEST_METHOD", "Ask for an image with GET or HEAD.");
  // Such a request would wait in the queue behind the one that is waiting for it.
  if (request.message.headers["user-agent"] === SOURCE_USER_AGENT)
    throw invalidImage("An optimised image cannot be the source of another.");
  const config = settings(request);
  const variant = readImageRequest(config, new URLSearchParams(query), request.headers);
  if ("problem" in variant)
    throw (variant.namesSetting ? imageNotAllowed : invalidImage)(variant.problem);
  const { isLocal, url } = variant.source;
  // The origin may pass this endpoint on to another app, to which the path means another picture.
  if (isLocal && request.site.origin && !url.pathname.startsWith(`${basePath}/`))
    throw invalidImage(`"url" must start with ${basePath}/, as the endpoint does.`);
  const place = locateSource(request, variant.source, undefined, maxSteps);
  return { key: imageKey(variant, place), variant, place, allowsSvg: config.dangerouslyAllowSVG };
}

/** An image's headers and lifetime follow the settings of whichever deployment is asked. */
function describe(
  request: RoutedRequest,
  { variant, place }: ImageOrder,
  image: ImageHead,
): AgedHead {
  const config = settings(request);
  const { purgeStatus, tags, bornAtMs } = image;
  const { sourceSeconds, contentType, etag, bytes } = image.variant;
  const { edgeSeconds, browserSeconds } = imageLifetimes(config, place.kind, sourceSeconds);
  const headers = imageHeaders(config, variant.source, contentType, browserSeconds);
  const lifetime = {
    ttlSeconds: edgeSeconds,
    staleWhileRevalidateSeconds: LIMITS.lifetimeSeconds,
    staleIfErrorSeconds: 0,
  };
  return {
    status: 200,
    headers: { ...headers, etag, "content-length": String(bytes) },
    terms: { lifetime, lifetimeHeader: "cache-control" },
    purgeStatus,
    tags,
    bornAtMs,
  };
}

/** A source that is down leaves the old image in place. One that has gone has it removed. */
function renewInBackground(
  { images, log }: ImageServices,
  request: RoutedRequest,
  order: ImageOrder,
  old: StoredImage,
): void {
  const nobody = new Cancellation();
  nobody.cancel();
  images.make(request, order, nobody).catch((error: unknown) => {
    if (error === CANCELLED) return;
    if (!(error instanceof EdgeError))
      return log.error({ ...logContext(request), err: error }, "A renewal failed");
    if (isPassing(error)) logOriginFailure(log, request, error);
    else images.store.remove(old);
  });
}

/** A stored image's bytes, from disk as a stream if there is no room in memory. Nothing if its file is damaged. */
async function readStored(
  { images: { store }, bodies }: ImageServices,
  projectId: string,
  image: StoredImage,
): Promise<Buffer | Readable | undefined> {
  const room = new Reservation(bodies, projectId);
  if (room.resize(image.body.length)) return store.load(image).finally(() => room.resize(0));
  return store.read(image, projectId).catch((error: unknown) => {
    if (error instanceof EdgeError) throw error;
    return undefined;
  });
}

/** Whether the `links` of the source's site are all the host names that were looked up on the way to it. */
function isDirect({ site }: RoutedRequest, { variant, place }: ImageOrder): boolean {
  return place.redirects === 0 && (variant.source.isLocal || !site.gate?.protection?.isOn);
}

/** The stored image if it may be served, and otherwise what kind of miss this is. */
async function lookUp(
  edge: ImageServices,
  request: RoutedRequest,
  order: ImageOrder,
  isOwner: boolean,
): Promise<Omit<Reply, "content"> & { content?: Content }> {
  const { site, state } = request;
  const { store } = edge.images;
  const cold: Outcome = { result: "MISS", reason: "cold", forward: "uri-miss" };
  await store.open(state);
  const image = store.get(storeKey(state, order.key));
  if (!image) return { outcome: cold };

  const head = describe(request, order, image);
  const found = entryState(head, order.place.site.marks, state.nowMs());
  const lookup = { purge: head.purgeStatus.purge };
  if (found === "deleted" || found === "dropped" || found === "expired") {
    store.remove(image);
    if (found !== "deleted") return { outcome: cold, lookup };
    return { outcome: { result: "REVALIDATED", reason: found, forward: "stale" }, lookup };
  }
  if (found !== "fresh" && !isOwner) return { outcome: cold };
  checkType(image.variant.contentType, order.allowsSvg);
  const body = await readStored(edge, site.project.id, image);
  if (!body) return { outcome: cold, lookup };
  const copy =
    Buffer.isBuffer(body) && isDirect(request, order)
      ? { entry: image, body, image: { head, store, site: order.place.site } }
      : undefined;
  const content: Content = { kind: "image", head, body, copy };
  if (found === "fresh") return { content, outcome: hit(edge.follower), lookup };
  renewInBackground(edge, request, order, image);
  const reason = found === "stale" ? "expired" : found;
  return { content, outcome: { result: "STALE", reason }, lookup };
}

async function serveOrder(
  edge: ImageServices,
  request: CacheRequest,
  visitor: Visitor,
  order: ImageOrder,
): Promise<Reply> {
  const { site, state } = request;
  const { images } = edge;
  const owner = edge.siblings?.ownerOf(order.key);
  const { content, outcome, lookup } = await lookUp(edge, request, order, !owner);
  if (content) return { content, outcome, lookup };
  const question = owner && { ...ownerQuestion("image", request), imageKey: order.key };
  const shared = question && (await askOwner(edge, owner, question, request, visitor));
  if (shared?.notes.image) images.store.borrow(shared.notes.image as StoredImage);
  if (shared) return shared;
  const { cancellation } = visitor;
  const noteKey = `${order.key} ${site.deployment.id} ${site.marks.latest}`;
  const note = images.leftToOrigin.get(noteKey);
  if (note && state.nowMs() - note.atMs < LEFT_TO_ORIGIN_MS) throw note.error;
  try {
    const { head, body: made, stored, collapsed } = await images.make(request, order, cancellation);
    const hasRoom = edge.bodies.share.hasRoom(site.project.id, made.length);
    const onDisk = hasRoom ? undefined : images.store.get(head.key);
    const isSame = onDisk?.variant.etag === head.variant.etag;
    const body = onDisk && isSame ? await images.store.read(onDisk, site.project.id) : made;
    return {
      content: { kind: "image", head: describe(request, order, head), body },
      outcome: amended(outcome, { stored, collapsed }),
      lookup,
    };
  } catch (error) {
    if (hasFallback(request) && error instanceof EdgeError && !isPassing(error))
      images.leftToOrigin.set(noteKey, { error, atMs: state.nowMs() });
    throw error;
  }
}

/** Asks the origin's own optimiser. `refusal` is the answer if the origin has none. */
async function leaveToOrigin(
  edge: ImageServices,
  request: CacheRequest,
  visitor: Visitor,
  refusal: EdgeError,
): Promise<Reply> {
  const { target } = request;
  const source = variantSource(target);
  const imageTags = source ? sourceTags(...sourceNames(request, source)) : [];
  const proxied: CacheRequest = { ...request, destination: { kind: "proxy", target }, imageTags };
  const reply = await serveProxied(edge, proxied, visitor);
  if (reply.content.kind !== "private" || reply.content.response.status !== 404) return reply;
  reply.content.response.body.destroy();
  return { ...reply, ...errorReply(refusal, { ...reply.outcome, reason: "refused" }) };
}

/** Answers another worker's request for an image, and says where the image is kept. */
export async function serveImageAsOwner(
  edge: ImageServices,
  request: CacheRequest,
  visitor: Visitor,
  key: string | undefined,
): Promise<[Reply, OwnerNotes] | undefined> {
  const order = await edge.routing.run(request, (maxSteps) => readOrder(request, maxSteps));
  if (order.key !== key) return undefined;
  const reply = await serveOrder(edge, request, visitor, order);
  const stored = edge.images.store.peek(storeKey(request.state, order.key));
  return [reply, { image: stored && { variant: stored.variant, body: stored.body } }];
}

/** Answers at the image endpoint. */
export async function serveImage(
  edge: ImageServices,
  request: CacheRequest,
  visitor: Visitor,
  admitSource: (place: Place) => Promise<Admission>,
): Promise<Reply> {
  if (request.method === "OPTIONS" && !hasFallback(request)) return optionsReply();
  try {
    const order = await edge.routing.run(request, (maxSteps) => readOrder(request, maxSteps));
    if (order.place.gated) {
      // So that the fast path does not repeat the hit, since each request must pass those gates.
      request.gated = [...(request.gated ?? []), ...order.place.gated];
      const refusal = await (await admitSource(order.place)).answer?.(request);
      if (refusal)
        return ownReply(refusal.head.status, refusal.head.headers, "refused", refusal.body);
    }
    return await serveOrder(edge, request, visitor, order);
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    if (hasFallback(request)) return leaveToOrigin(edge, request, visitor, error);
    if (error.status !== 502) return errorReply(error, { result: "BYPASS", reason: "refused" });
    logOriginFailure(edge.log, request, error);
    return errorReply(error, { result: "MISS", reason: "origin-error" });
  }
}
