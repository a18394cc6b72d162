/** Fastly's purge by URL, as it is sent to the site itself: `PURGE /path`. The control plane's own route carries it out. */

import { buffer } from "node:stream/consumers";
import { signClient } from "@/lib/net/forwarded-client";
import {
  FORWARDED_CLIENT_HEADER,
  PENDING_HEADER,
  SECRET_PREFIX,
  WRONG_TOKENS,
} from "@/lib/protocol/api/headers";
import { callerAddress } from "@/lib/protocol/http/callers";
import { headerValue } from "@/lib/protocol/http/headers";
import type { Output } from "../cache/reply";
import type { Cancellation } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import type { Edge } from "./edge";
import { filterHead } from "./filter";
import type { FoundSite } from "./route";

/**
 * Gives nothing if the request has no token of Selvedge's, and so is the origin's to answer. The token
 * that an operator chose at the first start has no prefix, so the control plane is asked about any.
 */
export async function serveFastlyPurge(
  edge: Edge,
  request: FoundSite,
  cancellation: Cancellation,
): Promise<Output | undefined> {
  const { message, peer, asked } = request;
  const { sealingKey, trustedProxies } = edge.options;
  const token = headerValue(message.headers, "fastly-key");
  if (!token) return undefined;
  const isOurs = token.startsWith(SECRET_PREFIX);
  const url = `${asked.scheme}://${asked.host}${asked.target.replaceAll("*", "%2A")}`;
  const client = callerAddress(peer, message.headers, trustedProxies);
  edge.connections.noteFetch(message);
  const response = await edge.controlPlanes
    .fetch({
      method: "POST",
      path: `/purge/${encodeURIComponent(url)}`,
      headers: {
        "fastly-key": token,
        "fastly-soft-purge": headerValue(message.headers, "fastly-soft-purge"),
        [FORWARDED_CLIENT_HEADER]: signClient(sealingKey, client),
      },
      cancellation,
    })
    .catch((error: unknown) => {
      if (isOurs || !(error instanceof EdgeError)) throw error;
    });
  if (!response) return undefined;
  const { status } = response;
  const body = await buffer(response.body);
  const isUnknown = status === 401 || (status === 429 && body.includes(WRONG_TOKENS));
  if (isUnknown && !isOurs) return undefined;
  const headers = {
    "cache-control": "no-store",
    "content-type": "application/json",
    "content-length": String(body.length),
    "retry-after": response.headers["retry-after"],
    [PENDING_HEADER]: response.headers[PENDING_HEADER],
  };
  const head = { status, headers, tags: [] };
  return filterHead(edge, request, head, { result: "BYPASS", reason: "method" }, body);
}
