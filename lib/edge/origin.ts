import type { Readable } from "node:stream";
import { Agent, type Dispatcher } from "undici";
import { guardedConnector } from "@/lib/net/dialler";
import { POSITION_HEADER } from "@/lib/protocol/apps";
import { errorCode } from "@/lib/protocol/errors";
import type { HeaderMap } from "@/lib/protocol/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { originError } from "./edge-error";
import type { Fault } from "./faults";
import type { EdgeOptions } from "./options";
import type { VisitorSignal } from "./visitor-signal";

export interface OriginRequest {
  origin: string;
  path: string;
  method: string;
  headers: HeaderMap;
  /** The value of `POSITION_HEADER`. */
  position?: string;
  body?: Readable;
  signal?: AbortSignal | VisitorSignal;
  fault?: Fault;
}

export interface OriginResponse {
  status: number;
  headers: HeaderMap;
  body: Readable;
}

export function createOriginAgent({ dialPolicy, originTimeoutMs }: EdgeOptions): Agent {
  return new Agent({
    connect: guardedConnector(dialPolicy),
    headersTimeout: originTimeoutMs,
    // The relay times bodies, because it knows which are event streams.
    bodyTimeout: 0,
    maxHeaderSize: LIMITS.responseHeaderBytes,
  });
}

/** A request as undici takes it. */
export function dispatchOptions(request: OriginRequest): Dispatcher.RequestOptions {
  const { origin, path, method, position, body, signal } = request;
  const headers = position === undefined ? [] : [POSITION_HEADER, position];
  for (const name in request.headers) {
    const value = request.headers[name];
    if (typeof value === "string") headers.push(name, value);
    else for (const line of value ?? []) headers.push(name, line);
  }
  return { origin, path, method, headers, body, signal };
}

/** An origin may close a kept-alive connection just as a request sets out on it (RFC 9112 §9.3.1). */
function lostKeptAliveConnection(error: unknown): boolean {
  const code = errorCode(error);
  if (code !== "UND_ERR_SOCKET") return code === "ECONNRESET" || code === "EPIPE";
  return ((error as { socket?: { bytesRead?: number } }).socket?.bytesRead ?? 0) > 0;
}

/** Resolves with the response's head, or rejects with an `EdgeError`. Redirects are not followed. */
export async function fetchOrigin(
  agent: Agent,
  request: OriginRequest,
  mayRetry = !request.body && (request.method === "GET" || request.method === "HEAD"),
): Promise<OriginResponse> {
  try {
    const simulated = request.fault && (await request.fault.strike(request));
    if (simulated) return simulated;
    const { statusCode, headers, body } = await agent.request(dispatchOptions(request));
    // A body that nobody wants is destroyed, which undici reports as an error.
    body.on("error", () => {});
    return { status: statusCode, headers, body };
  } catch (error) {
    if (mayRetry && lostKeptAliveConnection(error)) return fetchOrigin(agent, request, false);
    throw originError(error);
  }
}
