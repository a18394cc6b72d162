import type { ServerResponse } from "node:http";
import { verifyAppCredential } from "@/lib/net/credentials";
import {
  APP_PURGE_PATH,
  DATA_PURGES_PATH,
  type DataPurges,
  EDGE_HEALTH_PATH,
  EDGE_READY_PATH,
  RUNTIME_CACHE_PATH,
} from "@/lib/protocol/api/apps";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { isSameLog, POSITION_HEADER, parsePosition } from "@/lib/protocol/http/app-headers";
import { headerValue } from "@/lib/protocol/http/headers";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import type { EdgeRequest } from "../../model/request";
import { type AppAnswer, type AppCall, type AppServices, readCallBody } from "./app-call";
import { cacheOwner, type ForwardedAnswer, forwardCall, MOVED, ownCache } from "./forward-call";
import { serveRuntimeCache } from "./serve-runtime-cache";

const PURGE_BODY_BYTES = 1024 * 1024;

function identify(edge: AppServices, request: EdgeRequest): AppCall {
  const { headers } = request.message;
  const { state } = edge.follower;
  if (!state) throw new SelvedgeError("unavailable", "The edge is starting.");
  const credential = /^Bearer (.+)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
  const scope = verifyAppCredential(
    edge.options.sealingKey,
    credential,
    (projectId) => state.sites.project(projectId)?.appKeyVersion,
  );
  if (!scope) {
    const message = "The credential is missing or has been withdrawn. Run selvedge env pull.";
    throw new SelvedgeError("forbidden", message);
  }
  if (!state.regions.has(headerValue(headers, REGION_HEADER) || request.regionName)) {
    const known = edge.options.regions.join(", ");
    throw new SelvedgeError("bad_request", `${REGION_HEADER} must be one of: ${known}.`);
  }
  return { ...request, edge, scope, state };
}

async function purge(call: AppCall): Promise<AppAnswer> {
  const { edge, scope } = call;
  const text = (await readCallBody(call, PURGE_BODY_BYTES, "A purge")).toString();
  let purge: unknown;
  try {
    purge = JSON.parse(text);
  } catch {
    throw new SelvedgeError("bad_request", "The body is not JSON.");
  }
  const { pending, local } = await edge.control.call("purge", { ...scope, purge });
  if (local) await ownCache(call).expire(scope.environment, local);
  return { body: { pending } };
}

/** An app that is up to date, as most are most of the time, costs the control plane nothing. */
async function dataPurges({ edge, message, scope, state }: AppCall): Promise<AppAnswer> {
  const after = parsePosition(message.headers[POSITION_HEADER]);
  const latest = state.dataPosition(scope.projectId);
  const isCurrent =
    after &&
    edge.follower.isCurrent &&
    isSameLog(after, latest) &&
    after.sequence >= latest.sequence;
  const body: DataPurges = isCurrent
    ? { position: after, purges: [] }
    : await edge.control.call("data-purges", { ...scope, after });
  return { body };
}

/** Runs a call that needs the project's Runtime Cache, on whichever worker has that. */
async function onOwner(call: AppCall, run: () => AppAnswer | Promise<AppAnswer>) {
  for (;;) {
    const owner = cacheOwner(call);
    if (owner) return forwardCall(owner, call);
    try {
      return await run();
    } catch (error) {
      if (error !== MOVED) throw error;
    }
  }
}

function answer(edge: AppServices, request: EdgeRequest): AppAnswer | Promise<AppAnswer> {
  const { url = "", method } = request.message;
  if (url === EDGE_HEALTH_PATH) return { body: { status: "ok" } };
  if (url === EDGE_READY_PATH) return { body: edge.readiness.answer(edge.follower) };
  const call = identify(edge, request);
  if (url.startsWith(RUNTIME_CACHE_PATH))
    return onOwner(call, () => serveRuntimeCache(call, url.slice(RUNTIME_CACHE_PATH.length)));
  if (url === APP_PURGE_PATH && method === "POST") return onOwner(call, () => purge(call));
  if (url === DATA_PURGES_PATH && method === "GET") return dataPurges(call);
  throw new SelvedgeError("not_found", "The edge has no such call.");
}

function bodyOf({ body }: AppAnswer): Buffer {
  return Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body));
}

/** Answers a call that another worker has passed on, with a line and a body. */
export async function answerForwarded(
  edge: AppServices,
  request: EdgeRequest,
): Promise<[ForwardedAnswer, Buffer?]> {
  if (edge.follower.isBehind) await edge.follower.caughtUp();
  try {
    const result = await answer(edge, request);
    const body = bodyOf(result);
    return [{ status: result.status, headers: result.headers, bytes: body.length }, body];
  } catch (error) {
    if (!isSelvedgeError(error)) throw error;
    const { code, message, details } = error;
    return [{ error: { code, message, details } }];
  }
}

/** Answers a call by an app: the Runtime Cache, a purge, or a question about purges. */
export async function serveApp(
  edge: AppServices,
  request: EdgeRequest,
  response: ServerResponse,
): Promise<void> {
  let result: AppAnswer;
  try {
    result = await answer(edge, request);
  } catch (error) {
    if (!isSelvedgeError(error)) throw error;
    const { status, code, message, details } = error;
    // The status line is all that Vercel's client shows of a refusal.
    if (/^[ -~]+$/.test(message) && status !== 404) response.statusMessage = message;
    const headers = { "retry-after": details.retryAfterSeconds?.toString() };
    result = { status, headers, body: { error: { code, message } } };
  }
  const body = bodyOf(result);
  for (const [name, value] of Object.entries(result.headers ?? {}))
    if (value !== undefined) response.setHeader(name, value);
  response.setHeader("content-length", body.length).writeHead(result.status ?? 200, {
    "cache-control": "no-store",
    "content-type": "application/json",
  });
  response.end(body);
}
