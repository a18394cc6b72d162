import { AWAIT_HEADER, STALE_HEADER } from "@/lib/protocol/http/app-headers";
import { currentRequest } from "../runtime/request-scope";

/**
 * Whether the current request may be given invalidated data. If so, its response is marked, so that the
 * edge does not keep it as fresh. Once the head has gone, only a response that no CDN stores may have any.
 */
export function takeStaleData(): boolean {
  const scope = currentRequest();
  if (!scope || scope.request.headers[AWAIT_HEADER]) return false;
  const { response } = scope;
  if (!response.headersSent) {
    response.setHeader(STALE_HEADER, "1");
    return true;
  }
  if (response.hasHeader(STALE_HEADER)) return true;
  const isTargeted = response.getHeaderNames().some((name) => name.endsWith("cdn-cache-control"));
  return !isTargeted && /\bno-store\b/.test(String(response.getHeader("cache-control")));
}
