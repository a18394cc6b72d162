import type { ServerResponse } from "node:http";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import type { BypassReason } from "@/lib/protocol/cache/reasons";
import { writtenTargets } from "@/lib/protocol/cache/standard-request-policy";
import { Cancellation } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { logOriginFailure } from "../model/log";
import { type Exchange, originRequest } from "../model/request";
import { fetchOrigin, type OriginResponse } from "../origin/fetch-origin";
import { Upload } from "../origin/upload";
import { interimForwarder } from "../pipeline/extra-fields";
import { deliverError, deliverUnshared } from "../pipeline/send";

function noteWrite(exchange: Exchange, response: OriginResponse): void {
  const { region, method, host, publicTarget: target } = exchange;
  for (const written of writtenTargets({ method, host, target }, response))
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
  const cancellation = Cancellation.onClose(response);
  const body = exchange.hasBody ? new Upload(exchange.request) : undefined;
  const onInterim = interimForwarder(exchange, response);
  try {
    const origin = await fetchOrigin(
      exchange.edge.origins,
      originRequest(exchange, { body, cancellation, onInterim }),
    );
    if (exchange.site.policy.followsWrites) noteWrite(exchange, origin);
    deliverUnshared(exchange, response, origin, outcome);
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    if (cancellation.isCancelled) return;
    logOriginFailure(exchange, error);
    deliverError(exchange, response, error, { ...outcome, reason: "origin-error" });
  }
}
