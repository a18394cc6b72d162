import type { IncomingMessage } from "node:http";
import { headerValue } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import { EdgeError, headersTooLarge, urlTooLong } from "../model/edge-error";
import { followRoutes } from "../model/follow-routes";
import type { Edge, Exchange, Visit } from "../model/request";
import { isLooping, newRequestId } from "../model/request-id";
import { forwardHeaders } from "../origin/forward-headers";
import { Note } from "./note";

const HOST = /^([a-z0-9_.-]+?|\[[0-9a-f:.]+\])\.?(?::\d{1,5})?$/;
/** Only HTTP/1.0 may leave `Host` out, as some health checks do. Node.js refuses the rest. */
const NO_HOST = "localhost";
const ABSOLUTE_TARGET = /^https?:\/\/([^/?]*)(.*)$/i;

export function beginVisit(edge: Edge, request: IncomingMessage): Visit {
  const { regions } = edge.options;
  const asked = headerValue(request.headers, REGION_HEADER) ?? "";
  const regionName = regions.includes(asked) ? asked : (regions[0] ?? "");
  const peer = request.socket.remoteAddress ?? "";
  return { edge, request, id: newRequestId(), regionName, peer, note: new Note() };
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

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"]) > 0;
}

/** The target is never decoded or normalised, so the origin gets the bytes that the visitor sent. */
function readAddress({ url = "", headers }: IncomingMessage): { host: string; target: string } {
  if (url.startsWith("/")) return { host: headers.host?.toLowerCase() ?? NO_HOST, target: url };
  // RFC 9112 §3.2.2: the host in an absolute target outranks the header.
  const [, host, rest] = ABSOLUTE_TARGET.exec(url) ?? [];
  if (host === undefined || rest === undefined) {
    throw new EdgeError("INVALID_REQUEST_PATH", "The request target must start with a slash.");
  }
  return { host: host.toLowerCase(), target: rest.startsWith("/") ? rest : `/${rest}` };
}

/** Finds the region, the site and the destination of a request. Throws an `EdgeError` if there is none. */
export function route(visit: Visit): Exchange | Promise<Exchange> {
  return visit.edge.routing.run(visit, (maxSteps) => routeWithin(visit, maxSteps));
}

function routeWithin(visit: Visit, maxSteps: number | undefined): Exchange {
  const { edge, request, regionName, note } = visit;
  const { host, target } = readAddress(request);
  const hostname = HOST.exec(host)?.[1];
  if (!hostname) throw new EdgeError("MALFORMED_REQUEST_HEADER", "The Host header is not valid.");
  if (isLooping(headerValue(request.headers, "x-vercel-id"))) {
    throw new EdgeError("INFINITE_LOOP_DETECTED", "The origin leads back to this edge.");
  }

  const { state } = edge.follower;
  if (!state) throw new EdgeError("EDGE_NOT_READY", "The edge is starting. Try again in a moment.");
  const region = state.regions.get(headerValue(request.headers, REGION_HEADER) || regionName);
  if (!region) {
    const known = edge.options.regions.join(", ");
    throw new EdgeError("UNKNOWN_REGION", `${REGION_HEADER} must be one of: ${known}.`);
  }
  const site = state.sites.find(hostname);
  if (!site) throw new EdgeError("DEPLOYMENT_NOT_FOUND", `No deployment answers for ${hostname}.`);

  const { headers, scheme, vouched } = forwardHeaders(visit, {
    host,
    deploymentHost: site.deployment.hostname,
  });
  const method = request.method ?? "GET";
  note.site = site;
  note.routing = state.routing;
  note.asked = { host, scheme, target, headers };
  const routable = { method, host, hostname, target, headers, maxSteps };
  const routed = followRoutes(state.sites, site, routable, request.socket.localPort);
  note.routedAt = performance.now();
  // Spelled out, since spreading two objects costs more than all the rest of this function.
  note.exchange = {
    edge,
    request,
    id: visit.id,
    regionName,
    peer: visit.peer,
    note,
    site: routed.site,
    destination: routed.destination,
    origin: routed.origin,
    target: routed.target,
    scope: routed.scope + vouched,
    edits: routed.edits,
    cacheable: routed.cacheable,
    decidedBy: routed.decidedBy,
    matchedRules: routed.matchedRules,
    consulted: routed.consulted,
    state,
    region,
    scheme,
    host,
    publicTarget: target,
    method,
    headers: routable.headers,
    hasBody: hasBody(request),
  };
  return note.exchange;
}
