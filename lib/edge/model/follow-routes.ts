import { newHeaders } from "@/lib/protocol/http/headers";
import { PARENT_SEGMENT } from "@/lib/protocol/http/url-text";
import { splitResponseEdits } from "@/lib/protocol/routing/configured-headers";
import { editHeaders } from "@/lib/protocol/routing/edits";
import type { RequestToRoute } from "@/lib/protocol/routing/request-view";
import type { Destination, Resolution } from "@/lib/protocol/routing/resolution";
import { resolve } from "@/lib/protocol/routing/resolve";
import { EdgeError } from "./edge-error";
import { dropBypassHeaders, isBypassField } from "./protection";
import { JointMarks } from "./purge-marks";
import type { Routed } from "./request";
import { type Link, type Site, type Sites, siteAt } from "./sites";
import type { AskedUrl } from "./url-marks";

const MAX_PROJECTS_PASSED = 5;

export class TooCostly extends EdgeError {
  constructor() {
    super("ROUTER_CANNOT_MATCH", "The request is too long to match against this site's routes.");
  }
}

const REFUSALS = {
  "too-costly": () => new TooCostly(),
  "unsafe-capture": () =>
    new EdgeError(
      "INVALID_REQUEST_PATH",
      "Part of the request cannot be used in this route's destination.",
    ),
  "bad-destination": () =>
    new EdgeError("ROUTER_CANNOT_MATCH", "A route's destination is not a valid URL."),
};

/** The other project of the same team that a rewrite leads to, if it leads to one. */
function childSite(
  sites: Sites,
  parent: Site,
  destination: Destination,
  edgePort: number | undefined,
  links: Link[],
): [Site, URL] | undefined {
  if (destination.kind !== "proxy" || !destination.origin) return undefined;
  const url = new URL(destination.origin);
  if (url.port !== "" && Number(url.port) !== edgePort) return undefined;
  const child = sites.named(url.hostname);
  links.push({ hostname: url.hostname, site: child });
  const isSibling =
    child?.project.teamId === parent.project.teamId && child.project.id !== parent.project.id;
  return isSibling ? [child, url] : undefined;
}

function conclude(
  site: Site,
  resolution: Resolution,
  scope: string,
  original: string,
  gated: Routed["gated"],
): Routed {
  const { destination, cacheable, requestEdits, decidedBy, matchedRules, consulted } = resolution;
  if (destination.kind === "refused") throw REFUSALS[destination.cause]();
  if (destination.kind === "missing")
    throw new EdgeError("NOT_FOUND", "The page could not be found.");
  const edits = splitResponseEdits(resolution, "target" in destination, site.settings.tagHeaders);
  const routed: Routed = {
    site,
    destination,
    origin: undefined,
    target: original,
    scope,
    edits,
    cacheable,
    decidedBy,
    matchedRules,
    consulted,
    writtenParameters: resolution.writtenParameters,
    gated,
  };
  if (!("target" in destination)) return routed;

  const external = destination.kind === "proxy" ? destination.origin : undefined;
  const basePath = external ? "" : (site.origin?.basePath ?? "");
  if (basePath && PARENT_SEGMENT.test(destination.target)) {
    throw new EdgeError("INVALID_REQUEST_PATH", 'The path may not hold a ".." segment.');
  }
  const isPlain = !external && requestEdits.length === 0 && edits.atFill.length === 0;
  routed.origin = external ?? site.origin?.url;
  routed.target = basePath + destination.target;
  if (!isPlain) routed.scope += JSON.stringify([external, requestEdits, edits.atFill]);
  // An origin may write the name that it is called by into a page.
  if (site.project.originHost === "visitor") routed.scope += "@";
  return routed;
}

/** Adds the path of the site's own that a rewrite has led to, which is the only one that its app knows. */
function withDestination(urls: AskedUrl[], destination: Destination): AskedUrl[] {
  const last = urls.at(-1);
  const isOwn = "target" in destination && !("origin" in destination && destination.origin);
  const target = destination.kind === "file" ? destination.path : isOwn && destination.target;
  if (last && target && target !== last.target) urls.push({ host: last.host, target });
  return urls;
}

/** The edits go to a copy, so that the request log sees what the visitor sent and no variable. */
function editRequest(request: RequestToRoute, { requestEdits }: Resolution): void {
  if (requestEdits.length === 0) return;
  request.headers = Object.assign(newHeaders(), request.headers);
  editHeaders(request.headers, requestEdits, "request");
}

/**
 * Runs a site's routes, and gives the request its edited headers. A rewrite to another project of the
 * team goes on through that project's routes here, with one copy that a purge of either project clears.
 */
export function followRoutes(
  sites: Sites,
  first: Site,
  request: RequestToRoute,
  edgePort: number | undefined,
): Routed {
  let site = first;
  let { scope } = site;
  let gated: Routed["gated"];
  const urls = [{ host: request.host, target: request.target }];
  const links = [...first.links];
  let resolution = resolve(request, site.routing);
  editRequest(request, resolution);

  for (let passed = 1; ; passed++) {
    const outer = resolution.destination;
    const [child, url] = childSite(sites, site, outer, edgePort, links) ?? [];
    if (!child || !url || outer.kind !== "proxy")
      return conclude(
        siteAt(site, withDestination(urls, outer), links),
        resolution,
        scope,
        request.target,
        gated,
      );
    if (passed === MAX_PROJECTS_PASSED)
      throw new EdgeError("INFINITE_LOOP_DETECTED", "Projects rewrite to each other in a loop.");

    request.headers = { ...request.headers, "x-vercel-deployment-url": child.deploymentHost };
    if (child.gate) {
      const { headers } = request;
      gated = [...(gated ?? []), { site: child, host: url.host, target: outer.target, headers }];
    }
    if (child.gate?.protection) {
      // Its secret is for its gate, and goes neither to the origin nor into the key.
      request.headers = dropBypassHeaders({ ...request.headers });
      const requestEdits = resolution.requestEdits.filter(
        ({ key }) => typeof key !== "string" || !isBypassField(key.toLowerCase()),
      );
      resolution = { ...resolution, requestEdits };
    }
    const inner = resolve(
      { ...request, host: url.host, hostname: url.hostname, target: outer.target },
      child.routing,
    );
    editRequest(request, inner);
    resolution = {
      destination:
        inner.destination.kind === "proxy"
          ? { ...inner.destination, status: outer.status ?? inner.destination.status }
          : inner.destination,
      decidedBy: resolution.decidedBy,
      matchedRules: resolution.matchedRules,
      consulted: [...resolution.consulted, ...inner.consulted],
      writtenParameters: [resolution, inner].flatMap((one) => one.writtenParameters ?? []),
      requestEdits: [...resolution.requestEdits, ...inner.requestEdits],
      deploymentEdits: [...inner.deploymentEdits, ...resolution.deploymentEdits],
      ruleEdits: [...inner.ruleEdits, ...resolution.ruleEdits],
      cacheable: resolution.cacheable && inner.cacheable,
    };
    site = {
      ...child,
      marks: new JointMarks(site.marks, child.marks),
      owners: [...site.owners, ...child.owners],
      isPreview: site.isPreview,
    };
    // The other project's settings make the key, so they say which of the visitor's URLs share a copy.
    const keyed = { host: request.host, target: child.policy.keyTarget(request.target) };
    urls.push(keyed, { host: url.host, target: outer.target });
    scope += `>${child.scope}`;
  }
}
