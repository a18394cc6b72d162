import type { HeaderMap } from "@/lib/protocol/headers";
import { type ImageSource, parseSource, sourceText } from "@/lib/protocol/images/source";
import { LIMITS } from "@/lib/protocol/limits";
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
      /** All that decides what the fetch returns, less the deployment. */
      identity: string;
    }
);

/** Everyone is served the result, so the request holds nothing of the visitor's. */
function sourceHeaders(): HeaderMap {
  return { accept: "image/*,*/*;q=0.8", "user-agent": SOURCE_USER_AGENT };
}

/** Finds a source. A local one goes through the site's routes, as a visitor's request for it would. */
export function locateSource(exchange: Exchange, source: ImageSource, redirects = 0): Place {
  const { state, site, host, request } = exchange;
  const headers = sourceHeaders();
  const target = source.url.pathname + source.url.search;
  if (!source.isLocal) {
    const { origin } = source.url;
    return { site, source, redirects, kind: "remote", origin, path: target, headers, identity: "" };
  }

  const hostname = host.replace(/\.?(:\d+)?$/, "");
  const asked = { method: "GET", host, hostname, target, headers };
  const routed = followRoutes(state.sites, site, asked, request.socket.localPort);
  const { destination, origin = "" } = routed;
  const found = { site: routed.site, source, redirects };
  if (destination.kind === "redirect") return followRedirect(exchange, found, destination.location);
  if (destination.kind === "file" && destination.status === 200)
    return { ...found, kind: "file", file: destination.file };
  if (destination.kind !== "proxy" || (destination.status ?? 200) !== 200)
    throw invalidImage(`The site serves no image at ${sourceText(source)}.`);
  const { "x-vercel-deployment-url": _, ...lasting } = headers;
  const identity = JSON.stringify([destination.origin, destination.target, lasting]);
  return { ...found, kind: "origin", origin, path: routed.target, headers, identity };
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
