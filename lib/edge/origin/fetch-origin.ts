import { Readable } from "node:stream";
import type { Logger } from "pino";
import { type Dispatcher, errors } from "undici";
import { errorCode } from "@/lib/protocol/errors";
import { formatPosition, POSITION_HEADER } from "@/lib/protocol/http/app-headers";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { rewriteLocations, type SiteAddresses } from "@/lib/protocol/http/locations";
import type { DeploymentConfig } from "@/lib/protocol/log/sites";
import type { Cancellation } from "../model/cancellation";
import { EdgeError, originError } from "../model/edge-error";
import type { EdgeOptions } from "../model/options";
import type { InterimListener, RoutedRequest, SiteRequest } from "../model/request";
import type { ConnectionPool, OriginConnection } from "./connection-pool";
import { failOver } from "./fail-over";
import type { Fault, Faults } from "./faults";
import type { OriginPool } from "./origin-pool";
import { type OriginResponse, ResponseReader } from "./response-reader";
import type { Upload } from "./upload";

/** RFC 9110 §9.2.2. */
const IDEMPOTENT = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"]);
/** Servers close idle connections after as little as a second, and seldom say so. */
const SURELY_OPEN_MS = 500;
const CLOSED_BY_PEER = ["UND_ERR_SOCKET", "ECONNRESET", "EPIPE"];

export interface OriginRequest {
  /** Whose share of the edge's connections it takes. */
  projectId: string;
  origin: string;
  /** Set for a site's own origin. It has the say over `origin`. */
  pool?: OriginPool;
  /** The origin of the pool to ask first. */
  prefer?: string;
  path: string;
  method: string;
  headers: HeaderMap;
  /** Sent in place of the origin's own name. */
  host?: string;
  /** Set for a site's own origin, whose name must not reach visitors in a `Location`. */
  addresses?: SiteAddresses;
  /** The value of `POSITION_HEADER`. */
  position?: string;
  body?: Upload;
  cancellation?: Cancellation;
  onInterim?: InterimListener;
  fault?: Fault;
}

export interface OriginServices {
  options: EdgeOptions;
  log: Logger;
  origins: ConnectionPool;
  pools: { of(deployment: DeploymentConfig): OriginPool };
  faults: Faults;
  /** Counts a fetch in the traffic figures, and in the weight of the visitor's connection. */
  countFetch(request: SiteRequest): void;
}

/** The request for a fetch that begins now, which is counted here. */
export function originRequest(
  edge: OriginServices,
  request: RoutedRequest,
  { headers = request.headers, body, cancellation, onInterim, prefer }: Partial<OriginRequest> = {},
): OriginRequest {
  const { origin = "", method, target: path, state, site, asked, destination } = request;
  const { scheme, host } = asked;
  edge.countFetch(request);
  const isRead = method === "GET" || method === "HEAD";
  const own = "origin" in destination && destination.origin ? undefined : site.origin;
  return {
    projectId: site.project.id,
    origin,
    pool: own && edge.pools.of(site.deployment),
    prefer,
    path,
    method,
    headers,
    host: own && site.project.originHost === "visitor" ? host : undefined,
    addresses: own && { origin: own, scheme, host, target: isRead ? asked.target : undefined },
    position: formatPosition(state.dataPosition(site.project.id)),
    body,
    cancellation,
    onInterim,
    fault: edge.faults.at(site),
  };
}

/** These statuses say that the origin is in trouble, and nothing about the page. */
export function isPassingTrouble(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

/** A request as undici takes it. */
export function dispatchOptions(request: OriginRequest): Dispatcher.DispatchOptions {
  const { path, method, position, host, body } = request;
  const headers = position === undefined ? [] : [POSITION_HEADER, position];
  if (host !== undefined) headers.push("host", host);
  for (const name in request.headers) {
    const value = request.headers[name];
    if (typeof value === "string") headers.push(name, value);
    else for (const line of value ?? []) headers.push(name, line);
  }
  // Left to itself, undici closes the connection after a HEAD.
  const reset = method === "HEAD" && !body ? false : undefined;
  return { path, method, headers, body: body?.open(), reset };
}

function send(
  pool: ConnectionPool,
  connection: OriginConnection,
  request: OriginRequest,
): Promise<OriginResponse> {
  return new Promise((resolve, reject) => {
    const options = dispatchOptions(request);
    const reader = new ResponseReader(pool, connection, request, resolve, (error) => {
      // undici does so only once it has begun to send it.
      if (options.body instanceof Readable) options.body.destroy();
      reject(error);
    });
    if (connection.socket) connection.socket.hasAnswered = false;
    connection.client.dispatch(options, reader);
    const { cancellation } = request;
    cancellation?.onCancel(() => reader.fail(cancellation.reason));
  });
}

/**
 * An origin may close a kept-alive connection just as a request sets out on it (RFC 9112 §9.3.1). What
 * can be repeated is then sent again on a new one. What may not be keeps off connections that could be closing.
 */
async function sendWithRetry(
  pool: ConnectionPool,
  request: OriginRequest,
): Promise<OriginResponse> {
  const { method, body } = request;
  const isIdempotent = IDEMPOTENT.has(method);
  const connection = pool.take(request, isIdempotent && !body ? Infinity : SURELY_OPEN_MS);
  try {
    return await send(pool, connection, request);
  } catch (error) {
    const code = errorCode(error) ?? "";
    const wasClosing = !connection.socket?.hasAnswered && CLOSED_BY_PEER.includes(code);
    const metStrayBody = method === "HEAD" && error instanceof errors.HTTPParserError;
    const wasSpoilt = connection.idleSinceMs !== undefined && (wasClosing || metStrayBody);
    if (!wasSpoilt || !isIdempotent || body?.isRepeatable === false) throw error;
    return send(pool, pool.take(request, -Infinity), request);
  }
}

/** Resolves with the response's head, or rejects with an `EdgeError`. Redirects are not followed. */
export async function fetchOrigin(
  pool: ConnectionPool,
  request: OriginRequest,
): Promise<OriginResponse> {
  try {
    const simulated = request.fault && (await request.fault.strike());
    if (simulated) return simulated;
    if (request.cancellation?.isCancelled) throw request.cancellation.reason;
    const response = await failOver(request, (one) => sendWithRetry(pool, one));
    if (request.addresses) rewriteLocations(response.headers, request.addresses);
    return response;
  } catch (error) {
    throw error instanceof EdgeError ? error : originError(error);
  }
}
