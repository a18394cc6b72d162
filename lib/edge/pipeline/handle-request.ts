import type { IncomingMessage, ServerResponse } from "node:http";
import { closeAfter, stopParsing } from "@/lib/net/node-internals";
import { APP_PATH, EDGE_HEALTH_PATH } from "@/lib/protocol/api/apps";
import type { BypassReason } from "@/lib/protocol/cache/reasons";
import { serveCached } from "../cache/serve-cached";
import { serveApp } from "../features/apps/serve-app";
import { serveImage } from "../features/images/serve-image";
import { serveFile } from "../features/static/serve-file";
import { CANCELLED } from "../model/cancellation";
import { contain } from "../model/contain";
import { EdgeError, outOfDescriptors } from "../model/edge-error";
import { type Edge, type Exchange, isAuthorized, type Visit } from "../model/request";
import { deliverError, deliverRouted } from "./deliver";
import { passThrough } from "./pass-through";
import { beginVisit, checkSize, route } from "./route";

/** Anything but an `EdgeError` is a bug: it is logged, and the visitor gets only the request's id. */
export function asEdgeError({ edge, id }: Visit, error: unknown): EdgeError {
  if (error instanceof EdgeError) return error;
  edge.log.error({ err: error, requestId: id }, "A request failed");
  return (
    outOfDescriptors(error) ??
    new EdgeError("INTERNAL_UNEXPECTED_ERROR", `The edge failed on request ${id}.`)
  );
}

function whyBypass(exchange: Exchange): BypassReason | undefined {
  if (!exchange.cacheable) return "rule-opt-out";
  const isRulesOwn = exchange.headers.authorization !== undefined && !isAuthorized(exchange);
  const facts = isRulesOwn
    ? { ...exchange, headers: { ...exchange.headers, authorization: undefined } }
    : exchange;
  return exchange.site.policy.bypassReason(facts, exchange.site.project);
}

function serve(exchange: Exchange, response: ServerResponse): Promise<void> | void {
  const { destination } = exchange;
  if (destination.kind === "file")
    return serveFile(exchange, response, destination.file, destination.status);
  if (destination.kind === "image")
    return serveImage(exchange, response, (handedOver) => serve(handedOver, response));
  if (destination.kind !== "proxy") return deliverRouted(exchange, response, destination);
  const bypass = whyBypass(exchange);
  return bypass ? passThrough(exchange, response, bypass) : serveCached(exchange, response);
}

function answerFailure(visit: Visit, response: ServerResponse, thrown: unknown): void {
  if (thrown === CANCELLED) return;
  const error = asEdgeError(visit, thrown);
  if (response.headersSent) return void response.destroy();
  if (error !== thrown) {
    // A head that failed halfway leaves its headers behind, and its ideas of how the body is framed.
    for (const name of response.getHeaderNames()) response.removeHeader(name);
    response.statusMessage = "";
    closeAfter(response);
  }
  deliverError(visit, response, error, { result: "BYPASS", reason: "refused" });
}

/**
 * The life of a request: catch up, route, and then answer, pass through or serve from the cache. It never
 * rejects: if even its error page fails, the visitor is cut off.
 */
export async function handleRequest(
  edge: Edge,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const visit = beginVisit(edge, request);
  const end = edge.connections.begin(visit, response);
  if (!end) return stopParsing(request.socket);
  response.on("close", () =>
    contain(edge.log, () => {
      end();
      edge.traffic.record(visit, response.statusCode, response.writableFinished);
      edge.fast?.finished(visit, response.statusCode);
    }),
  );
  try {
    checkSize(request);
    if (edge.follower.isBehind && request.url !== EDGE_HEALTH_PATH) await edge.follower.caughtUp();
    if (request.url?.startsWith(APP_PATH)) return await serveApp(visit, response);
    const routed = route(visit);
    await serve(routed instanceof Promise ? await routed : routed, response);
  } catch (thrown) {
    contain(edge.log, () => answerFailure(visit, response, thrown), response);
  }
}
