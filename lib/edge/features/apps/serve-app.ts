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
import { SHIELD_PATH } from "../../cache/shield-wire";
import type { Visit } from "../../model/request";
import { answerReadiness } from "../../server/health";
import { serveShield } from "../cluster/serve-shield";
import { serveRuntimeCache } from "../runtime-cache/serve-runtime-cache";
import { type AppAnswer, type AppCall, readBody } from "./app-call";

const PURGE_BODY_BYTES = 1024 * 1024;

function identify(visit: Visit): AppCall {
  const { edge, request } = visit;
  const { state } = edge.follower;
  if (!state) throw new SelvedgeError("unavailable", "The edge is starting.");
  const credential = /^Bearer (.+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "";
  const scope = verifyAppCredential(
    edge.options.sealingKey,
    credential,
    (projectId) => state.sites.project(projectId)?.appKeyVersion,
  );
  if (!scope) {
    const message = "The credential is missing or has been withdrawn. Run selvedge env pull.";
    throw new SelvedgeError("forbidden", message);
  }
  if (!state.regions.has(headerValue(request.headers, REGION_HEADER) || visit.regionName)) {
    const known = edge.options.regions.join(", ");
    throw new SelvedgeError("bad_request", `${REGION_HEADER} must be one of: ${known}.`);
  }
  return { ...visit, scope, state };
}

async function purge({ edge, request, scope, state }: AppCall): Promise<AppAnswer> {
  const text = (await readBody(request, PURGE_BODY_BYTES, "A purge")).toString();
  let purge: unknown;
  try {
    purge = JSON.parse(text);
  } catch {
    throw new SelvedgeError("bad_request", "The body is not JSON.");
  }
  const { pending, local } = await edge.control.call("purge", { ...scope, purge });
  if (local) await state.runtimeCache(scope.projectId).expire(scope.environment, local);
  return { body: { pending } };
}

/** An app that is up to date, as most are most of the time, costs the control plane nothing. */
async function dataPurges({ edge, request, scope, state }: AppCall): Promise<AppAnswer> {
  const after = parsePosition(request.headers[POSITION_HEADER]);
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

function answer(visit: Visit): AppAnswer | Promise<AppAnswer> {
  const { url = "", method } = visit.request;
  if (url === EDGE_HEALTH_PATH) return { body: { status: "ok" } };
  if (url === EDGE_READY_PATH) return answerReadiness(visit.edge);
  const call = identify(visit);
  if (url.startsWith(RUNTIME_CACHE_PATH))
    return serveRuntimeCache(call, url.slice(RUNTIME_CACHE_PATH.length));
  if (url === APP_PURGE_PATH && method === "POST") return purge(call);
  if (url === DATA_PURGES_PATH && method === "GET") return dataPurges(call);
  throw new SelvedgeError("not_found", "The edge has no such call.");
}

/** Answers a call by an app: the Runtime Cache, a purge, or a question about purges. Other nodes call here too. */
export async function serveApp(visit: Visit, response: ServerResponse): Promise<void> {
  if (visit.request.url === SHIELD_PATH) return serveShield(visit, response);
  let result: AppAnswer;
  try {
    result = await answer(visit);
  } catch (error) {
    if (!isSelvedgeError(error)) throw error;
    const { status, code, message, details } = error;
    // The status line is all that Vercel's client shows of a refusal.
    if (/^[ -~]+$/.test(message) && status !== 404) response.statusMessage = message;
    const headers = { "retry-after": details.retryAfterSeconds?.toString() };
    result = { status, headers, body: { error: { code, message } } };
  }
  const body = Buffer.isBuffer(result.body)
    ? result.body
    : Buffer.from(JSON.stringify(result.body));
  for (const [name, value] of Object.entries(result.headers ?? {}))
    if (value !== undefined) response.setHeader(name, value);
  response.writeHead(result.status ?? 200, {
    "cache-control": "no-store",
    "content-type": "application/json",
    "content-length": body.length,
  });
  response.end(body);
}
