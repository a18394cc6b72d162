import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { INSPECT_HEADER } from "@/lib/protocol/cache/cache-status";
import type { CacheResult } from "@/lib/protocol/cache/reasons";
import { isEventStream } from "@/lib/protocol/cache/response-policy";
import { LIMITS } from "@/lib/protocol/limits";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import type { Subrequest } from "@/lib/protocol/rpc/jobs";
import type { EdgeOptions } from "../../model/options";

/** Where an edge that listens on every address finds itself. */
const LOOPBACK: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

export interface SubrequestResult {
  status: number;
  result: CacheResult;
}

/** Sends a request to the edge's own port, so that it is routed, stored and logged like any other. */
export async function sendSubrequest(
  { host: address, inspectKey, originTimeoutMs }: EdgeOptions,
  port: number,
  { region, host, target, headers }: Subrequest,
  stopped: AbortSignal,
): Promise<SubrequestResult> {
  const request = get({
    host: LOOPBACK[address] ?? address,
    port,
    path: target,
    agent: false,
    signal: AbortSignal.any([
      stopped,
      AbortSignal.timeout(2 * originTimeoutMs + LIMITS.faultDelayMs),
    ]),
    maxHeaderSize: 2 * LIMITS.responseHeaderBytes,
    headers: { ...headers, host, [REGION_HEADER]: region, [INSPECT_HEADER]: inspectKey },
  }).on("error", () => {});
  const [response] = (await once(request, "response")) as [IncomingMessage];
  let bytes = 0;
  for await (const chunk of isEventStream(response.headers) ? [] : response) {
    bytes += (chunk as Buffer).length;
    if (bytes > LIMITS.cachedStreamedBodyBytes) break;
  }
  response.destroy();
  const result = (response.headers["x-vercel-cache"] ?? "BYPASS") as CacheResult;
  return { status: response.statusCode ?? 0, result };
}
