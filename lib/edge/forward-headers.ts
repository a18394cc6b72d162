import { clientAddress, isInRanges } from "@/lib/protocol/addresses";
import { withoutDashboardCookies } from "@/lib/protocol/cookies";
import { endToEndHeaders, type HeaderMap, headerTokens, headerValue } from "@/lib/protocol/headers";
import { locationHeaders } from "@/lib/protocol/regions";
import type { Arrival } from "./exchange";
import { forwardedId } from "./request-id";
import { isInspecting } from "./response-headers";

const LOCATION_PREFIX = "x-vercel-ip-";

/** Undici names the origin's host itself, and Node.js has already answered `Expect`. */
const NOT_FORWARDED = /^(host$|expect$|forwarded$|x-forwarded-|x-selvedge-)/;

/** The request as the origin will see it. The cache key is made from these, never from the visitor's. */
export function forwardHeaders(
  visit: Arrival,
  { host, deploymentHost }: { host: string; deploymentHost: string },
): { headers: HeaderMap; scheme: string } {
  const { edge, request, id, regionName, peer } = visit;
  const { options } = edge;
  const incoming = request.headers;
  // The edge's own errands name the scheme, and may name the country, as a proxy would.
  const isOwn = isInspecting(visit);
  const trusted = isOwn || isInRanges(peer, options.trustedProxies);
  const simulates = options.simulateLocations && !(isOwn && incoming[`${LOCATION_PREFIX}country`]);
  const keepsLocation = trusted && !simulates;
  const headers = endToEndHeaders(
    incoming,
    (name) => NOT_FORWARDED.test(name) || (!keepsLocation && name.startsWith(LOCATION_PREFIX)),
  );

  const cookie = headerValue(headers, "cookie");
  if (cookie !== undefined) headers.cookie = withoutDashboardCookies(cookie);

  const secure =
    "encrypted" in request.socket ||
    (trusted && headerTokens(incoming, "x-forwarded-proto").at(-1) === "https");
  const scheme = secure ? "https" : "http";
  const client = clientAddress(peer, incoming, options.trustedProxies);
  headers["x-forwarded-for"] = client;
  headers["x-real-ip"] = client;
  headers["x-vercel-forwarded-for"] = client;
  headers["x-forwarded-host"] = host;
  headers["x-forwarded-proto"] = scheme;
  // Left unset, Next.js would fill this in with its own port.
  headers["x-forwarded-port"] = /:(\d+)$/.exec(host)?.[1] ?? (secure ? "443" : "80");
  headers["x-vercel-deployment-url"] = deploymentHost;
  headers["x-vercel-id"] = forwardedId(regionName, id, headerValue(incoming, "x-vercel-id"));
  if (simulates) Object.assign(headers, locationHeaders(regionName));
  return { headers, scheme };
}
