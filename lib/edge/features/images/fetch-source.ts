import { readFile } from "node:fs/promises";
import type { FileStores } from "@/lib/net/file-store";
import { responseTags } from "@/lib/protocol/cache/tags";
import { parseCacheControl } from "@/lib/protocol/http/cache-control";
import { headerTokens, headerValue } from "@/lib/protocol/http/headers";
import type { ImageSource } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import { Cancellation } from "../../model/cancellation";
import { EdgeError, invalidImage, originError } from "../../model/edge-error";
import type { RoutedRequest } from "../../model/request";
import { fetchOrigin, isPassingTrouble, type OriginServices } from "../../origin/fetch-origin";
import type { OriginResponse } from "../../origin/response-reader";
import { followRedirect, type Place, requireUnblocked } from "./locate-source";
import type { Spool } from "./spool";

const REDIRECTS = [301, 302, 303, 307, 308];
/** A source holds one of few places in the queue, so it gets less time than a page would. */
const TIMEOUT_MS = 30_000;

export type SourceServices = OriginServices & { stores: FileStores };

interface FetchedSource {
  read(): Promise<Buffer>;
  /** The body's content codings, in the order in which they were applied. */
  codings: string[];
  /** Every name that it went by on the way. */
  names: ImageSource[];
  /** The lifetime that its server gave it. */
  seconds: number;
  tags: string[];
}

function checkSize(bytes: number): void {
  if (bytes > LIMITS.imageSourceBytes)
    throw invalidImage(`The source image is larger than ${LIMITS.imageSourceBytes} bytes.`);
}

function statusError({ kind }: Place, status: number): EdgeError {
  const message = `The source answered with status ${status}.`;
  if (isPassingTrouble(status))
    return new EdgeError("OPTIMIZED_EXTERNAL_IMAGE_REQUEST_FAILED", message);
  if (status === 401 || status === 403)
    return new EdgeError("OPTIMIZED_EXTERNAL_IMAGE_REQUEST_UNAUTHORIZED", message);
  return kind === "remote"
    ? new EdgeError("OPTIMIZED_EXTERNAL_IMAGE_REQUEST_INVALID", message)
    : invalidImage(message);
}

function unreachable(error: unknown): never {
  const { message, cause } = error instanceof EdgeError ? error : originError(error);
  throw new EdgeError(
    "OPTIMIZED_EXTERNAL_IMAGE_REQUEST_FAILED",
    `The source could not be fetched. ${message}`,
    { cause },
  );
}

async function readSource(
  { headers, body }: OriginResponse,
  { names, site }: Place,
  spool: Spool,
): Promise<FetchedSource> {
  checkSize(Number(headers["content-length"]));
  try {
    for await (const chunk of body) {
      await spool.write(chunk);
      if (spool.bytes > LIMITS.imageSourceBytes) break;
    }
  } catch (error) {
    // Any other error is the edge's own, such as a full disk.
    throw error === body.errored ? unreachable(error) : error;
  }
  checkSize(spool.bytes);
  const directives = parseCacheControl(headerValue(headers, "cache-control") ?? "");
  const seconds = Number.parseInt(
    directives.get("s-maxage") ?? directives.get("max-age") ?? "",
    10,
  );
  return {
    read: () => spool.read(),
    codings: headerTokens(headers, "content-encoding"),
    names,
    seconds: Math.min(seconds || 0, LIMITS.lifetimeSeconds),
    tags: responseTags(headers, site.settings.tagHeaders).tags,
  };
}

/** Every connection, after a redirect too, comes from the edge's pool and so from the guarded dialler. */
async function fetchPlace(
  edge: SourceServices,
  request: RoutedRequest,
  place: Place,
  spool: Spool,
  cancellation: Cancellation,
): Promise<FetchedSource> {
  const { origins, stores } = edge;
  if (place.kind === "file") {
    checkSize(place.file.bytes);
    return {
      read: async () => readFile(await stores.files.fetch(place.file.hash)),
      codings: [],
      names: place.names,
      seconds: 0,
      tags: [],
    };
  }
  const { origin, path, host } = place;
  edge.countFetch(request);
  const headers = { ...place.headers, "x-vercel-id": request.headers["x-vercel-id"] };
  const response = await fetchOrigin(origins, {
    projectId: place.site.project.id,
    origin,
    pool: place.isOwn ? edge.pools.of(place.site.deployment) : undefined,
    path,
    method: "GET",
    headers,
    host,
    cancellation,
  }).catch(unreachable);
  try {
    const configured = withConfiguredHeaders(response, headers, place.edits);
    if (response.status === 200)
      return await readSource({ ...response, headers: configured }, place, spool);
  } finally {
    response.body.destroy();
  }
  const location = headerValue(response.headers, "location");
  if (location === undefined || !REDIRECTS.includes(response.status))
    throw statusError(place, response.status);
  const next = followRedirect(request, { ...place, gated: undefined }, location);
  requireUnblocked(request, next);
  return fetchPlace(edge, request, next, spool, cancellation);
}

export function fetchSource(
  edge: SourceServices,
  request: RoutedRequest,
  place: Place,
  spool: Spool,
): Promise<FetchedSource> {
  const cancellation = new Cancellation();
  const timer = setTimeout(
    () => cancellation.cancel(new DOMException("The source took too long", "TimeoutError")),
    Math.min(TIMEOUT_MS, edge.options.originTimeoutMs),
  );
  return fetchPlace(edge, request, place, spool, cancellation).finally(() => clearTimeout(timer));
}
