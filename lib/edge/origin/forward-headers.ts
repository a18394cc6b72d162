import { clientAddress, isInRanges } from "@/lib/protocol/http/addresses";
import { withoutDashboardCookies } from "@/lib/protocol/http/cookies";
import {
  endToEndHeaders,
  type HeaderMap,
  headerTokens,
  headerValue,
} from "@/lib/protocol/http/headers";
import { type LocationSources, locateClient } from "../model/client-location";
import type { EdgeOptions } from "../model/options";
import { type EdgeRequest, isInspecting, type MessageHead } from "../model/request";
import { forwardedId } from "../model/request-id";

/** `Host` is chosen when the origin is asked, and Node.js has already answered `Expect`. */
const NOT_FORWARDED = /^(host$|expect$|forwarded$|x-forwarded-|x-selvedge-|x-vercel-ip-)/;

/** The start of a name, for what a trusted proxy may add to the fields that the edge writes itself. */
export const VOUCHED_FIELD = "x-forwarded-(?!(?:for|host|port|proto)(?![^:]))";
const VOUCHED = new RegExp(`^${VOUCHED_FIELD}`);

/** The edge's own subrequests name the scheme, as a proxy would. */
function isTrusted(options: EdgeOptions, request: EdgeRequest<MessageHead>): boolean {
  return isInspecting(options, request) || isInRanges(request.peer, options.trustedProxies);
}

/** The scheme by which the visitor came. */
export function schemeOf(
  options: EdgeOptions,
  request: EdgeRequest<MessageHead>,
  trusted = isTrusted(options, request),
): "http" | "https" {
  const { socket, headers } = request.message;
  const isSecure =
    "encrypted" in socket ||
    (trusted && /^(https|wss)$/.test(headerTokens(headers, "x-forwarded-proto").at(-1) ?? ""));
  return isSecure ? "https" : "http";
}

/**
 * The request as the origin will see it. The cache key is made from these, never from the visitor's.
 * `vouched` joins the key too: an origin acts on `X-Forwarded-User` or `-Prefix` without a `Vary`.
 */
export function forwardHeaders(
  edge: LocationSources,
  request: EdgeRequest<MessageHead>,
  { host, deploymentHost }: { host: string; deploymentHost: string },
): { headers: HeaderMap; scheme: string; vouched: string } {
  const { options } = edge;
  const { message, id, regionName, peer } = request;
  const incoming = message.headers;
  const trusted = isTrusted(options, request);
  const headers = endToEndHeaders(incoming, (name) => NOT_FORWARDED.test(name));

  let vouched = "";
  for (const name of trusted ? Object.keys(incoming).sort() : []) {
    if (!VOUCHED.test(name)) continue;
    headers[name] = incoming[name];
    vouched += JSON.stringify([name, incoming[name]]);
  }

  const cookie = headerValue(headers, "cookie");
  if (cookie !== undefined) headers.cookie = withoutDashboardCookies(cookie);

  const scheme = schemeOf(options, request, trusted);
  const client = clientAddress(peer, incoming, options.trustedProxies);
  headers["x-forwarded-for"] = client;
  headers["x-real-ip"] = client;
  headers["x-vercel-forwarded-for"] = client;
  headers["x-forwarded-host"] = host;
  headers["x-forwarded-proto"] = scheme;
  // Left unset, Next.js would fill this in with its own port.
  headers["x-forwarded-port"] = /:(\d+)$/.exec(host)?.[1] ?? (scheme === "https" ? "443" : "80");
  headers["x-vercel-deployment-url"] = deploymentHost;
  headers["x-vercel-id"] = forwardedId(regionName, id, headerValue(incoming, "x-vercel-id"));
  Object.assign(headers, locateClient(edge, request, client).headers);
  return { headers, scheme, vouched };
}
