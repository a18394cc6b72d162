import { request as httpRequest, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import type { EdgeResponse, RequestOptions } from "@/exports/testing.cjs";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";

/** Requests a path from the edge. `fetch` would refuse a `Host`, add headers that change the cache key, and tidy the path. */
export async function requestEdge(
  edgeUrl: string,
  path: string,
  { region, method, headers, body }: RequestOptions = {},
): Promise<EdgeResponse> {
  const sent = { ...headers, ...(region && { [REGION_HEADER]: region }) };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    httpRequest(edgeUrl, { path, method, headers: sent, agent: false }, resolve)
      .on("error", reject)
      .end(body);
  });
  const bytes = await buffer(response);
  return {
    status: response.statusCode ?? 0,
    headers: response.headers,
    cache: response.headers["x-vercel-cache"] as EdgeResponse["cache"],
    detail: /detail=([\w-]+)/.exec(String(response.headers["cache-status"]))?.[1],
    body: bytes.toString(),
    bytes,
  };
}
