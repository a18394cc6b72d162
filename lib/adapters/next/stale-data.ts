import { AWAIT_HEADER, STALE_HEADER } from "@/lib/protocol/http/app-headers";
import { currentRequest, type RequestScope } from "../runtime/request-scope";
import { EDGE_POLICY_HEADER } from "./stored-value";

export function mayBeStored({ response }: RequestScope): boolean {
  if (response.getHeader(EDGE_POLICY_HEADER) === "no-store") return false;
  const isTargeted = response.getHeaderNames().some((name) => name.endsWith("cdn-cache-control"));
  return isTargeted || !/\bno-store\b/.test(String(response.getHeader("cache-control")));
}

/**
 * Marks a response, so that the edge does not keep it as fresh. It gives false if that is too
 * late: the head has gone, and a CDN may store the response.
 */
export function markStale(scope: RequestScope): boolean {
  const { response } = scope;
  if (!response.headersSent) response.setHeader(STALE_HEADER, "1");
  return response.hasHeader(STALE_HEADER) || !mayBeStored(scope);
}

/** Whether the current request may be given invalidated data. If so, its response is marked. */
export function takeStaleData(): boolean {
  const scope = currentRequest();
  return !!scope && !scope.request.headers[AWAIT_HEADER] && markStale(scope);
}
