import type { HeaderMap } from "@/lib/protocol/headers";
import { type ImageSource, parseSource, sourceText } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
import type { Edit } from "@/lib/protocol/routing/edits";
import type { StaticFile } from "@/lib/protocol/static-files";
import { EdgeError, invalidImage } from "../edge-error";
import type { Exchange } from "../exchange";
import { followRoutes } from "../follow-routes";
import type { Site } from "../sites";

export const SOURCE_USER_AGENT = "selvedge-images";

/** Where a source's bytes are. Purges of `site` apply to what is made from them. */
export type Place = { site: Site; source: ImageSource; redirects: number } & (
  | { kind: "file"; file: StaticFile }
  | {
      kind: "origin" | "remote";
      origin: string;
      path: string;
      headers: HeaderMap;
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

function routeSource(
  { state, site, host, request }: Exchange,
  source: ImageSource,
  headers: HeaderMap,
) {
  const hostname = host.replace(/\.?(:\d+)?$/, "");
  const asked = { method: "GET", host, hostname, target: sourceText(source), headers };
  try {
    return followRoutes(state.sites, site, asked, request.socket.localPort);
  } catch (error) {
    throw error instanceof EdgeError && error.code === "NOT_FOUND" ? noImage(source) : error;
  }
}

/** Finds a source. A local one goes through the site's routes, as a visitor's request for it would. */
export function locateSource(exchange: Exchange, source: ImageSource, redirects = 0): Place {
  const { site } = exchange;
  const headers = sourceHeaders();
  if (!source.isLocal) {
    const address = { origin: source.url.origin, path: source.url.pathname + source.url.search };
    return {
      site,
      source,
      redirects,
      kind: "remote",
      ...address,
      headers,
      edits: [],
      identity: "",
    };
  }

  const routed = routeSource(exchange, source, headers);
  const { destination, origin = "" } = routed;
  const found = { site: routed.site, source, redirects };
  if (destination.kind === "redirect") return followRedirect(exchange, found, destination.location);
  if (destination.kind === "file" && destination.status === 200)
    return { ...found, kind: "file", file: destination.file };
  if (destination.kind !== "proxy" || (destination.status ?? 200) !== 200) throw noImage(source);
  const { "x-vercel-deployment-url": _, ...lasting } = headers;
  const edits = routed.edits.atFill;
  const identity = JSON.stringify([destination.origin, destination.target, lasting, edits]);
  return { ...found, kind: "origin", origin, path: routed.target, headers, edits, identity };
}

export function followRedirect(
  exchange: Exchange,
  from: Pick<Place, "source" | "redirects">,
  location: string,
): Place {
  const next = parseSource(location, from.source);
  if (next && from.redirects < LIMITS.imageRedirects)
    return locateSource(exchange, next, from.redirects + 1);
  throw new EdgeError(
    "OPTIMIZED_EXTERNAL_IMAGE_REQUEST_INVALID",
    next
      ? `The source redirects more than ${LIMITS.imageRedirects} times.`
      : "The source redirects to something that is not an HTTP URL.",
  );
}
