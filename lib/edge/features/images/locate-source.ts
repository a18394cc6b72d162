import { Client } from "@/lib/protocol/http/client";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { mapLines, RequestHead } from "@/lib/protocol/http/request-head";
import { hostnameOf } from "@/lib/protocol/http/url-text";
import { asLocal, type ImageSource, parseSource, sourceText } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import { nearestDomain } from "@/lib/protocol/log/hostnames";
import { BYPASS_FIELD } from "@/lib/protocol/protection/names";
import type { Edit } from "@/lib/protocol/routing/edits";
import type { Destination } from "@/lib/protocol/routing/resolution";
import type { StaticFile } from "@/lib/protocol/routing/static-files";
import { EdgeError, invalidImage } from "../../model/edge-error";
import { followRoutes } from "../../model/follow-routes";
import { isBypassSecret } from "../../model/protection";
import type { Routed, RoutedRequest } from "../../model/request";
import type { Site } from "../../model/sites";

export const SOURCE_USER_AGENT = "selvedge-images";

/** The way to a source so far. A purge of any of `names` reaches what is made from it. */
interface Trail extends Pick<Routed, "gated"> {
  redirects: number;
  names: ImageSource[];
}

/** Where a source's bytes are. Purges of `site` apply to what is made from them. */
export type Place = { site: Site; source: ImageSource } & Trail &
  (
    | { kind: "file"; file: StaticFile }
    | {
        kind: "origin" | "remote";
        origin: string;
        /** Whether that is the site's own, for which its pool stands. */
        isOwn?: boolean;
        path: string;
        headers: HeaderMap;
        /** Sent in place of the origin's own name. */
        host?: string;
        /** The tags and lifetimes that routes give the response. */
        edits: Edit[];
        /** All that decides what the fetch returns, less the deployment. */
        identity: string;
      }
  );

/** Everyone is served the result, so the request holds nothing of the visitor's. */
function sourceHeaders(): HeaderMap {
  return { accept: "image/*,*/*;q=0.8", "user-agent": SOURCE_USER_AGENT };
}

function noImage(source: ImageSource): EdgeError {
  return invalidImage(`The site serves no image at ${sourceText(source)}.`);
}

/** A source that is given by one of the site's own URLs is known by its path too. */
export function sourceNames(request: RoutedRequest, source: ImageSource): ImageSource[] {
  const { project, deployment, origin } = request.site;
  const hostnames = [hostnameOf(request.asked.host), deployment.hostname, ...project.hostnames];
  const isAtOrigin = (origin?.pool ?? [origin?.url]).includes(source.url.origin);
  const isOwn = isAtOrigin || nearestDomain(hostnames, source.url.hostname);
  return isOwn ? [source, asLocal(source)] : [source];
}

/** What a rewrite has made of a local source. */
function rewritten(destination: Destination): ImageSource | undefined {
  if (destination.kind === "file") return parseSource(destination.path);
  return destination.kind === "proxy"
    ? parseSource((destination.origin ?? "") + destination.target)
    : undefined;
}

function routeSource(
  request: RoutedRequest,
  source: ImageSource,
  headers: HeaderMap,
  maxSteps?: number,
) {
  const { state, site, message } = request;
  const { host } = request.asked;
  const hostname = hostnameOf(host);
  const asked = { method: "GET", host, hostname, target: sourceText(source), headers, maxSteps };
  try {
    return followRoutes(state.sites, site, asked, message.socket.localPort);
  } catch (error) {
    throw error instanceof EdgeError && error.code === "NOT_FOUND" ? noImage(source) : error;
  }
}

/** Everyone is served the result, so only a secret that the route sends opens another project. */
function requireOpen({ gated = [] }: Routed): void {
  for (const { site, headers } of gated) {
    const protection = site.gate?.protection;
    if (!protection?.isOn || isBypassSecret(protection, headerValue(headers, BYPASS_FIELD)))
      continue;
    const message = "The source is in another project, which is protected.";
    throw new EdgeError("OPTIMIZED_EXTERNAL_IMAGE_REQUEST_UNAUTHORIZED", message);
  }
}

/**
 * For where an origin's redirect has led. Later visitors get the result and never take that way, so other
 * projects' firewalls must let in a client of whom nothing is known.
 */
export function requireUnblocked(
  { asked, regionName }: RoutedRequest,
  { gated = [] }: Place,
): void {
  for (const { site, host, target, headers } of gated) {
    const verdict = site.gate?.firewall?.judge({
      client: new Client(""),
      head: new RequestHead(
        { method: "GET", scheme: asked.scheme, host, target },
        mapLines(headers),
      ),
      protocol: "HTTP/1.1",
      environment: site.isPreview ? "preview" : "production",
      regionName,
      locate: () => ({}),
    });
    if (!verdict?.stop) continue;
    const message = "The source redirects into another project, whose firewall refuses it.";
    throw new EdgeError("OPTIMIZED_EXTERNAL_IMAGE_REQUEST_UNAUTHORIZED", message);
  }
}

/** A protected site's image may be given by its whole URL, which would refuse a fetch over the network. */
function isOwnProtected({ site, state, asked }: RoutedRequest, { url }: ImageSource): boolean {
  if (!site.gate?.protection?.isOn) return false;
  if (url.port !== "" && !asked.host.endsWith(`:${url.port}`)) return false;
  return state.sites.named(url.hostname)?.deployment.id === site.deployment.id;
}

/** Finds a source. A local one goes through the site's routes, as a visitor's request for it would. */
export function locateSource(
  request: RoutedRequest,
  source: ImageSource,
  { redirects, names: earlier, gated }: Trail = { redirects: 0, names: [] },
  maxSteps?: number,
): Place {
  const { site } = request;
  const names = [...earlier, ...sourceNames(request, source)];
  const headers = sourceHeaders();
  if (!source.isLocal) {
    if (isOwnProtected(request, source))
      return locateSource(request, asLocal(source), { redirects, names, gated }, maxSteps);
    const address = { origin: source.url.origin, path: source.url.pathname + source.url.search };
    return {
      site,
      source,
      redirects,
      names,
      gated,
      kind: "remote",
      ...address,
      headers,
      edits: [],
      identity: "",
    };
  }

  const routed = routeSource(request, source, headers, maxSteps);
  requireOpen(routed);
  const { destination, origin = "" } = routed;
  const found = {
    site: routed.site,
    source,
    redirects,
    names: names.concat(rewritten(destination) ?? []),
    gated: routed.gated ? [...(gated ?? []), ...routed.gated] : gated,
  };
  if (destination.kind === "redirect")
    return followRedirect(request, found, destination.location, maxSteps);
  if (destination.kind === "file" && destination.status === 200)
    return { ...found, kind: "file", file: destination.file };
  if (destination.kind !== "proxy" || (destination.status ?? 200) !== 200) throw noImage(source);
  const { "x-vercel-deployment-url": _, ...lasting } = headers;
  const edits = routed.edits.atFill;
  const isOwn = !destination.origin;
  const isCalledByVisitor = isOwn && routed.site.project.originHost === "visitor";
  const host = isCalledByVisitor ? request.asked.host : undefined;
  const identity =
    JSON.stringify([destination.origin, destination.target, lasting, edits]) + (host ?? "");
  const address = { origin, isOwn, path: routed.target, host };
  return { ...found, kind: "origin", ...address, headers, edits, identity };
}

export function followRedirect(
  request: RoutedRequest,
  from: Pick<Place, "source"> & Trail,
  location: string,
  maxSteps?: number,
): Place {
  const next = parseSource(location, from.source);
  if (next && from.redirects < LIMITS.imageRedirects)
    return locateSource(
      request,
      next,
      { redirects: from.redirects + 1, names: from.names, gated: from.gated },
      maxSteps,
    );
  throw new EdgeError(
    "OPTIMIZED_EXTERNAL_IMAGE_REQUEST_INVALID",
    next
      ? `The source redirects more than ${LIMITS.imageRedirects} times.`
      : "The source redirects to something that is not an HTTP URL.",
  );
}
