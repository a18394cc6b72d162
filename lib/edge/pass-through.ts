import type { IncomingMessage, ServerResponse } from "node:http";
import { PassThrough } from "node:stream";
import type { Outcome } from "@/lib/protocol/cache-status";
import type { BypassReason } from "@/lib/protocol/reasons";
import { writtenTargets } from "@/lib/protocol/standard/request-policy";
import { deliverError, deliverUnshared } from "./deliver";
import { EdgeError } from "./edge-error";
import { type Exchange, originRequest } from "./exchange";
import { logOriginFailure } from "./log";
import { fetchOrigin, type OriginResponse } from "./origin";
import { VisitorSignal } from "./visitor-signal";

/** Undici destroys a body that it cannot finish sending, and the visitor still needs an answer then. */
function upload(request: IncomingMessage): PassThrough {
  const body = request.pipe(new PassThrough());
  body.on("error", () => {});
  body.once("close", () => request.unpipe(body).resume());
  request.once("error", (error) => body.destroy(error));
  return body;
}

function noteWrite(exchange: Exchange, response: OriginResponse): void {
  const { site, region, method, host, publicTarget: target } = exchange;
  const originBase = site.origin && site.origin.url + site.origin.basePath;
  for (const written of writtenTargets({ method, host, target }, response, originBase))
    region.writes.note(host, written);
}

/** Streams a request to the origin and its response back, with the cache left out. */
export async function passThrough(
  exchange: Exchange,
  response: ServerResponse,
  reason: BypassReason,
): Promise<void> {
  const outcome: Outcome = {
    result: "BYPASS",
    reason,
    forward: reason === "method" ? "method" : "bypass",
  };
  const signal = new VisitorSignal(response);
  const body = exchange.hasBody ? upload(exchange.request) : undefined;
  try {
    const origin = await fetchOrigin(
      exchange.edge.agent,
      originRequest(exchange, { body, signal }),
    );
    if (exchange.site.policy.followsWrites) noteWrite(exchange, origin);
    deliverUnshared(exchange, response, origin, outcome);
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    if (signal.aborted) return;
    logOriginFailure(exchange, error);
    deliverError(exchange, response, error, { ...outcome, reason: "origin-error" });
  }
}
