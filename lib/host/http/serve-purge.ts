/**
 * Answers a program's purge with the handler that Next.js would call, since Next.js's server costs several
 * times what a purge does. Any other spelling of its path is left to Next.js.
 */
import type { IncomingMessage, ServerResponse } from "node:http";
import type { RouteHandler } from "@/lib/control/http/describe-route";
import { jsonRoute } from "@/lib/control/http/json-route";
import { invalidateCacheRoute, purgeCacheRoute } from "@/lib/control/http/other-cdns/cloudflare";
import * as fastly from "@/lib/control/http/other-cdns/fastly";
import * as routes from "@/lib/control/http/purge-routes";
import { tokenContext } from "@/lib/control/http/token-caller";
import { bearerToken } from "@/lib/protocol/api/headers";

/** By method and path, as `app/` has them. */
export const PURGE_ROUTES: Record<string, RouteHandler> = {
  "POST /edge-cache/invalidate-by-tags": routes.invalidateTagsRoute,
  "POST /edge-cache/dangerously-delete-by-tags": routes.deleteTagsRoute,
  "POST /edge-cache/invalidate-by-src-images": routes.invalidateImagesRoute,
  "POST /edge-cache/dangerously-delete-by-src-images": routes.deleteImagesRoute,
  "POST /edge-cache/purge-all": routes.emptyCdnRoute,
  "DELETE /data-cache/purge-all": routes.emptyDataCacheRoute,
  "POST /api/selvedge/projects/{project}/purges": jsonRoute(tokenContext, routes.purgeForReceipt),
  "POST /purge/{url}": fastly.purgeUrlRoute,
  "POST /service/{project}/purge": fastly.purgeKeysRoute,
  "POST /service/{project}/purge/{key}": fastly.purgeKeyRoute,
  "POST /service/{project}/purge_all": fastly.purgeAllRoute,
  "POST /client/v4/zones/{project}/purge_cache": purgeCacheRoute,
  "POST /client/v4/zones/{project}/invalidate_cache": invalidateCacheRoute,
};

/** Clients call one resource under several versions, or none. */
const VERSION = "(?:(?:/api)?/v\\d+)?";
/** Those of `next.config.mjs`, and a content policy that needs no nonce. */
const SECURITY_HEADERS = {
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

const ROUTES = Object.entries(PURGE_ROUTES).map(([name, handler]) => {
  const pattern = name.replace(" ", ` ${VERSION}`).replace(/\{(\w+)\}/g, "(?<$1>[^/]+)");
  return { pattern: new RegExp(`^${pattern}$`), handler };
});

interface Purge {
  handler: RouteHandler;
  url: string;
  params: Record<string, string>;
}

/** The request's path must be decodable. One with cookies may be the dashboard's, whose session only Next.js can read. */
export function findPurge({ method, url = "", headers }: IncomingMessage): Purge | undefined {
  if (method === "GET" || !url.startsWith("/")) return undefined;
  if (headers.cookie && !bearerToken(headers.authorization)) return undefined;
  const { pathname, href } = new URL(`http://control${url}`);
  for (const { pattern, handler } of ROUTES) {
    const match = pattern.exec(`${method} ${pathname}`);
    if (!match) continue;
    const named = Object.entries(match.groups ?? {});
    const params = Object.fromEntries(
      named.map(([name, value]) => [name, decodeURIComponent(value)]),
    );
    return { handler, url: href, params };
  }
  return undefined;
}

export async function servePurge(
  { handler, url, params }: Purge,
  message: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const headers = message.headers as Record<string, string>;
  // The handler may leave the body unread, and its answer must still get through.
  const body = message.iterator({ destroyOnReturn: false });
  const init = { method: message.method, headers, body, duplex: "half" };
  const answer = await handler(new Request(url, init as object), {
    params: Promise.resolve(params),
  });
  const bytes = Buffer.from(answer.body ? await answer.arrayBuffer() : new ArrayBuffer(0));
  const own = {
    ...SECURITY_HEADERS,
    ...Object.fromEntries(answer.headers),
    "content-length": bytes.length,
  };
  response.writeHead(answer.status, own).end(bytes);
}
