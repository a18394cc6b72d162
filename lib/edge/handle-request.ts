import type { IncomingMessage, ServerResponse } from "node:http";
import { bypassReason } from "@/lib/protocol/request-policy";
import { deliverError } from "./deliver";
import { EdgeError } from "./edge-error";
import type { Edge, Visit } from "./exchange";
import { passThrough } from "./pass-through";
import { beginVisit, route } from "./route";
import { serveCached } from "./serve-cached";

/** Anything but an `EdgeError` is a bug: it is logged, and the visitor gets only the request's id. */
export function asEdgeError({ edge, id }: Visit, error: unknown): EdgeError {
  if (error instanceof EdgeError) return error;
  edge.log.error({ err: error, requestId: id }, "A request failed");
  return new EdgeError("INTERNAL_UNEXPECTED_ERROR", `The edge failed on request ${id}.`);
}

/** The life of a request: catch up, route, then pass through or serve from the cache. */
export async function handleRequest(
  edge: Edge,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const visit = beginVisit(edge, request);
  try {
    if (edge.follower.isBehind) await edge.follower.caughtUp();
    const exchange = route(visit);
    const bypass = bypassReason(exchange, exchange.site.project);
    await (bypass ? passThrough(exchange, response, bypass) : serveCached(exchange, response));
  } catch (thrown) {
    const error = asEdgeError(visit, thrown);
    if (response.headersSent) response.destroy();
    else deliverError(visit, response, error, { result: "BYPASS", reason: "refused" });
  }
}
