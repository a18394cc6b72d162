import type { IncomingHttpHeaders } from "node:http";
import { FORWARDED_CLIENT_HEADER } from "@/lib/protocol/api/headers";
import { isAddress, isLocalhostName, unbracket } from "@/lib/protocol/http/addresses";
import { decodeLeniently } from "@/lib/protocol/http/url-text";
import { JOIN_PATH } from "@/lib/protocol/rpc/cluster";

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

/** Next.js takes the path under any version, and however it is spelled. */
function leadsToJoin(target: string): boolean {
  const path = URL.parse(`http://control${target}`)?.pathname ?? target;
  return /\/selvedge\/+cluster\/+join/i.test(decodeLeniently(path));
}

/**
 * Why the control plane must not answer a request, or nothing. A page on another site can point its
 * own name at this machine, and a site behind the edge is same-site with the dashboard, so neither
 * the network nor `SameSite` keeps them out.
 */
export function guardRefusal(
  { method = "GET", url, headers }: { method?: string; url?: string; headers: IncomingHttpHeaders },
  dashboardUrl: string,
): string | undefined {
  // Joining gives out the installation's keys, so the public cannot do it even with an owner's token.
  if (headers[FORWARDED_CLIENT_HEADER] !== undefined && leadsToJoin(url ?? ""))
    return "An edge joins at a control plane's own port, and not at the dashboard's public address.";
  // An edge may know a control plane by any name. With no cookie, only its token can let it in.
  if (url === JOIN_PATH && headers.cookie === undefined && headers.origin === undefined)
    return undefined;
  const dashboard = new URL(dashboardUrl);
  const asked = URL.canParse(`http://${headers.host ?? ""}`)
    ? new URL(`http://${headers.host}`)
    : undefined;
  const hostname = unbracket(asked?.hostname ?? "");
  if (
    !asked ||
    !(isAddress(hostname) || isLocalhostName(hostname) || hostname === dashboard.hostname)
  ) {
    return "Selvedge does not answer for this host name. Start it with --public-url to use one.";
  }
  const { origin, cookie, authorization } = headers;
  // `SameSite` lets a sibling's page send the cookies with an image, a script or a frame.
  const isEmbedded =
    headers["sec-fetch-site"] === "same-site" && headers["sec-fetch-dest"] !== "document";
  if (isEmbedded && cookie && !authorization)
    return "Another site's page cannot load the dashboard.";
  if (SAFE_METHODS.has(method)) return undefined;

  // Browsers name the origin of every write. Programs do not, and have a token instead of a cookie.
  // The dashboard's name over plain HTTP is not its own page, since anyone on the network can answer for that.
  const own = [dashboard.origin, asked.host === dashboard.host ? undefined : asked.origin];
  const isOwn = origin === undefined ? !cookie || authorization : own.includes(origin);
  return isOwn ? undefined : "A change must come from the dashboard's own pages.";
}
