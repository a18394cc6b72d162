import type { ServerResponse } from "node:http";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { type ImagesConfig, NEXT_DEFAULTS } from "@/lib/protocol/images/config";
import { readImageRequest } from "@/lib/protocol/images/request";
import { imageHeaders, imageLifetimes } from "@/lib/protocol/images/response";
import { imageBasePath, sourceTags, variantSource } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import { Reservation } from "../../budgets/body-memory";
import { streamFile } from "../../cache/open-file";
import { CANCELLED, Cancellation } from "../../model/cancellation";
import { EdgeError, invalidImage } from "../../model/edge-error";
import { type AgedHead, entryState } from "../../model/entry";
import { logContext, logOriginFailure } from "../../model/log";
import type { Exchange } from "../../model/request";
import { beginAged, deliverError, deliverOptions, hit, sendBody } from "../../pipeline/send";
import type { MadeImage, StoredImage } from "./image-store";
import { locateSource, SOURCE_USER_AGENT, sourceNames } from "./locate-source";
import { type ImageOrder, imageKey } from "./optimiser";
import { checkType } from "./transform";

/** How long an image that the edge could not make is left to the origin without another try. */
const LEFT_TO_ORIGIN_MS = 120_000;

function settings({ site }: Exchange): ImagesConfig {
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

function readOrder(
  exchange: Exchange,
  query: URLSearchParams,
  basePath: string,
  maxSteps: number | undefined,
): ImageOrder {
  if (exchange.method !== "GET" && exchange.method !== "HEAD")
    throw new EdgeError("INVALID_REQUEST_METHOD", "Ask for an image with GET or HEAD.");
  // Such a request would wait in the queue behind the one that is waiting for it.
  if (exchange.request.headers["user-agent"] === SOURCE_USER_AGENT)
    throw invalidImage("An optimised image cannot be the source of another.");
  const config = settings(exchange);
  const request = readImageRequest(config, query, exchange.headers);
  if ("problem" in request) throw invalidImage(request.problem);
  const { isLocal, url } = request.source;
  // The origin may pass this endpoint on to another app, to which the path means another picture.
  if (isLocal && exchange.site.origin && !url.pathname.startsWith(`${basePath}/`))
    throw invalidImage(`"url" must start with ${basePath}/, as the endpoint does.`);
  const place = locateSource(exchange, request.source, undefined, maxSteps);
  return { key: imageKey(request, place), request, place, allowsSvg: config.dangerouslyAllowSVG };
}

function describe(exchange: Exchange, { request, place }: ImageOrder, image: MadeImage): AgedHead {
  const config = settings(exchange);
  const { edgeSeconds, browserSeconds } = imageLifetimes(config, place.kind, image.sourceSeconds);
  const { purgeStatus, tags, bornAtMs, contentType } = image;
  const headers = imageHeaders(config, request.source, contentType, browserSeconds);
  const lifetime = {
    ttlSeconds: edgeSeconds,
    staleWhileRevalidateSeconds: LIMITS.lifetimeSeconds,
    staleIfErrorSeconds: 0,
  };
  return {
    status: 200,
    headers: { ...headers, etag: image.etag, "content-length": String(image.bytes) },
    terms: { lifetime, lifetimeHeader: "cache-control" },
    purgeStatus,
    tags,
    bornAtMs,
  };
}

/** A source that is down leaves the old image in place. One that has gone takes it along. */
function renewInBackground(exchange: Exchange, order: ImageOrder, old: StoredImage): void {
  const { images, log } = exchange.edge;
  const nobody = new Cancellation();
  nobody.cancel();
  images.make(exchange, order, nobody).catch((error: unknown) => {
    if (error === CANCELLED) return;
    if (!(error instanceof EdgeError))
      return log.error({ ...logContext(exchange), err: error }, "A renewal failed");
    if (isPassing(error)) logOriginFailure(exchange, error);
    else images.store.remove(old);
  });
}

/** Serves the stored image if it may be served, and otherwise says what kind of miss this is. */
async function serveStored(
  exchange: Exchange,
  response: ServerResponse,
  order: ImageOrder,
): Promise<Outcome | undefined> {
  const { edge, state } = exchange;
  const { store } = edge.images;
  const cold: Outcome = { result: "MISS", reason: "cold", forward: "uri-miss" };
  await store.open(state);
  const image = store.find(order.key, state);
  if (!image) return cold;

  const head = describe(exchange, order, image);
  const found = entryState(head, order.place.site.marks, state.nowMs());
  exchange.note.purge = head.purgeStatus.purge;
  if (found === "deleted" || found === "dropped" || found === "expired") {
    store.remove(image);
    return found === "deleted" ? { result: "REVALIDATED", reason: found, forward: "stale" } : cold;
  }
  checkType(image.contentType, order.allowsSvg);
  const stale: Outcome = { result: "STALE", reason: found === "stale" ? "expired" : "invalidated" };
  const begin = () => {
    if (found !== "fresh") renewInBackground(exchange, order, image);
    return beginAged(exchange, response, head, found === "fresh" ? hit(exchange) : stale);
  };
  const room = new Reservation(edge.bodies, exchange.site.project.id);
  if (!room.resize(image.bytes)) {
    try {
      await streamFile(exchange, response, store.partOf(image), begin);
      return undefined;
    } catch (error) {
      if (response.headersSent || error instanceof EdgeError) throw error;
      store.remove(image);
      return cold;
    }
  }
  const body = await store.read(image);
  room.resize(0);
  if (!body) return cold;
  if (begin()) sendBody(exchange, response, body);
  return undefined;
}

async function serveOrder(
  exchange: Exchange,
  response: ServerResponse,
  order: ImageOrder,
  hasFallback: boolean,
): Promise<void> {
  const miss = await serveStored(exchange, response, order);
  if (!miss) return;
  const { edge, site, state } = exchange;
  const { images } = edge;
  const noteKey = `${order.key} ${site.deployment.id} ${site.marks.latest}`;
  const note = images.leftToOrigin.get(noteKey);
  if (note && state.nowMs() - note.atMs < LEFT_TO_ORIGIN_MS) throw note.error;
  try {
    const visitor = Cancellation.onClose(response);
    const { image, body, stored, collapsed } = await images.make(exchange, order, visitor);
    const head = describe(exchange, order, image);
    const begin = () => beginAged(exchange, response, head, { ...miss, stored, collapsed });
    const hasRoom = edge.bodies.share.hasRoom(site.project.id, body.length);
    const onDisk = hasRoom ? undefined : images.store.find(order.key, state);
    if (onDisk?.etag === image.etag)
      await streamFile(exchange, response, images.store.partOf(onDisk), begin);
    else if (begin()) sendBody(exchange, response, body);
  } catch (error) {
    if (hasFallback && error instanceof EdgeError && !isPassing(error))
      images.leftToOrigin.set(noteKey, { error, atMs: state.nowMs() });
    throw error;
  }
}

/**
 * Answers at the image endpoint. With no `images` in `vercel.json`, or under a base path, the origin may have
 * settings of its own that the edge cannot see, so whatever the edge would refuse goes to `askOrigin` instead.
 */
export async function serveImage(
  exchange: Exchange,
  response: ServerResponse,
  askOrigin: (exchange: Exchange) => Promise<void> | void,
): Promise<void> {
  const { site, target } = exchange;
  const { path, query } = splitTarget(target.slice(site.origin?.basePath.length));
  const basePath = imageBasePath(path) ?? "";
  const hasFallback = site.origin !== undefined && (!site.deployment.images || basePath !== "");
  if (exchange.method === "OPTIONS" && !hasFallback) return deliverOptions(exchange, response);
  try {
    const order = await exchange.edge.routing.run(exchange, (maxSteps) =>
      readOrder(exchange, new URLSearchParams(query), basePath, maxSteps),
    );
    await serveOrder(exchange, response, order, hasFallback);
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    if (hasFallback) {
      const source = variantSource(target);
      const image = {
        tags: source ? sourceTags(...sourceNames(exchange, source)) : [],
        refusal: error,
      };
      return askOrigin({ ...exchange, destination: { kind: "proxy", target }, image });
    }
    const isUpstream = error.status === 502;
    if (isUpstream) logOriginFailure(exchange, error);
    const reason = isUpstream ? "origin-error" : "refused";
    deliverError(exchange, response, error, { result: isUpstream ? "MISS" : "BYPASS", reason });
  }
}
