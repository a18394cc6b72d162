import type { IncomingMessage } from "node:http";
import { headerValue } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import type { CacheRequest, Region } from "../cache/region";
import { EdgeError, headersTooLarge, urlTooLong } from "../model/edge-error";
import { followRoutes } from "../model/follow-routes";
import { dropBypassHeaders, withoutBypassQuery } from "../model/protection";
import { type EdgeRequest, hasBody, type SiteRequest } from "../model/request";
import { isLooping, newRequestId } from "../model/request-id";
import { forwardHeaders } from "../origin/forward-headers";
import type { EdgeState } from "../state/state";
import type { Edge } from "./edge";

const HOST = /^([a-z0-9_.-]+?|\[[0-9a-f:.]+\])\.?(?::\d{1,5})?$/;
/** Only HTTP/1.0 may leave `Host` out, as some health checks do. Node.js refuses the rest. */
const NO_HOST = "localhost";
const ABSOLUTE_TARGET = /^https?:\/\/([^/?]*)(.*)$/i;

export function accept({ options }: Edge, message: IncomingMessage): EdgeRequest {
  const named = headerValue(message.headers, REGION_HEADER) ?? "";
  return {
    message,
    id: newRequestId(),
    regionName: options.regions.includes(named) ? named : (options.regions[0] ?? ""),
    peer: message.socket.remoteAddress ?? "",
    beganAt: performance.now(),
  };
}

export function checkSize({ url = "", rawHeaders }: IncomingMessage): void {
  if (url.length > LIMITS.urlBytes) throw urlTooLong();
  const headerBytes = rawHeaders.reduce((bytes, part) => bytes + part.length + 2, 0);
  if (headerBytes > LIMITS.requestHeaderBytes) throw headersTooLarge();
  if (rawHeaders.length / 2 > LIMITS.requestHeaderLines) {
    const message = `The request has more than ${LIMITS.requestHeaderLines} headers.`;
    throw new EdgeError("REQUEST_HEADER_TOO_LARGE", message);
  }
}

/** The target is never decoded or normalised, so the origin gets the bytes that the visitor sent. */
export function readAddress({ url = "", headers }: IncomingMessage): {
  host: string;
  target: string;
} {
  if (url.startsWith("/")) return { host: headers.host?.toLowerCase() ?? NO_HOST, target: url };
  // RFC 9112 §3.2.2: the host in an absolute target outranks the header.
  const [, host, rest] = ABSOLUTE_TARGET.exec(url) ?? [];
  if (host === undefined || rest === undefined) {
    throw new EdgeError("INVALID_REQUEST_PATH", "The request target must start with a slash.");
  }
  return { host: host.toLowerCase(), target: rest.startsWith("/") ? rest : `/${rest}` };
}

/** Nothing if `host` is not valid. */
export function hostnameOf(host: string): string | undefined {
  return HOST.exec(host)?.[1];
}

/** A request to a site, and what routing it will need. */
export interface FoundSite extends SiteRequest {
  state: EdgeState;
  /** The state's `routing` when the site was found. */
  routing: object;
  region: Region;
  hostname: string;
  /** Set if `asked.target` has lost bypass parameters. */
  sentTarget: string | undefined;
  /** What a trusted proxy has said of the request, for the key. */
  vouched: string;
}

/** Finds the region and the site of a request. Throws an `EdgeError` if there is none. */
export function findSite(edge: Edge, request: EdgeRequest): FoundSite {
  const { message, id, regionName, peer, beganAt } = request;
  const { host, target: sent } = readAddress(message);
  const hostname = hostnameOf(host);
  if (!hostname) throw new EdgeError("MALFORMED_REQUEST_HEADER", "The Host header is not valid.");
  if (isLooping(headerValue(message.headers, "x-vercel-id"))) {
    throw new EdgeError("INFINITE_LOOP_DETECTED", "The origin leads back to this edge.");
  }

  const { state } = edge.follower;
  if (!state) throw new EdgeError("EDGE_NOT_READY", "The edge is starting. Try again in a moment.");
  const region = state.regions.get(headerValue(message.headers, REGION_HEADER) || regionName);
  if (!region) {
    const known = edge.options.regions.join(", ");
    throw new EdgeError("UNKNOWN_REGION", `${REGION_HEADER} must be one of: ${known}.`);
  }
  const site = state.sites.find(hostname);
  if (!site) throw new EdgeError("DEPLOYMENT_NOT_FOUND", `No deployment answers for ${hostname}.`);

  const { deploymentHost } = site;
  const { headers, scheme, vouched } = forwardHeaders(edge, request, {
    host,
    deploymentHost,
  });
  // Admission alone reads a bypass secret, so no key, origin or log ever has one.
  const target = site.gate?.protection ? withoutBypassQuery(sent) : sent;
  if (site.gate?.protection) dropBypassHeaders(headers);
  // Each stage is spelled out, since a spread costs more than all the rest of the phase.
  return {
    message,
    id,
    regionName,
    peer,
    beganAt,
    askedSite: site,
    asked: { host, scheme, target, headers },
    firewall: undefined,
    state,
    routing: state.routing,
    region,
    hostname,
    sentTarget: target === sent ? undefined : sent,
    vouched,
  };
}

/** Runs the site's routes. A request that is costly to match waits its turn. */
export function route(edge: Edge, request: FoundSite): CacheRequest | Promise<CacheRequest> {
  return edge.routing.run(request, (maxSteps) => routeWithin(request, maxSteps));
}

function routeWithin(request: FoundSite, maxSteps: number | undefined): CacheRequest {
  const { message, state, askedSite, asked, hostname } = request;
  const { host, target, headers } = asked;
  const method = message.method ?? "GET";
  const routable = { method, host, hostname, target, headers, maxSteps };
  const routed = followRoutes(state.sites, askedSite, routable, message.socket.localPort);
  return {
    message,
    id: request.id,
    regionName: request.regionName,
    peer: request.peer,
    beganAt: request.beganAt,
    askedSite,
    asked,
    firewall: request.firewall,
    site: routed.site,
    destination: routed.destination,
    origin: routed.origin,
    target: routed.target,
    scope: routed.scope + request.vouched,
    edits: routed.edits,
    cacheable: routed.cacheable,
    decidedBy: routed.decidedBy,
    matchedRules: routed.matchedRules,
    consulted: routed.consulted,
    writtenParameters: routed.writtenParameters,
    gated: routed.gated,
    state,
    region: request.region,
    routedAt: performance.now(),
    method,
    headers: routable.headers,
    hasBody: hasBody(message),
  };
}
