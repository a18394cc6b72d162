import type { IncomingHttpHeaders } from "node:http";
import { isAddress, isLocalhostName, unbracket } from "@/lib/protocol/http/addresses";
import { JOIN_PATH } from "@/lib/protocol/rpc/cluster";

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

/**
 * Why the control plane must not answer a request, or nothing. A page on another site can point its
 * own name at this machine, and a site behind the edge is same-site with the dashboard, so neither
 * the network nor `SameSite` keeps them out.
 */
export function guardRefusal(
  { method = "GET", url, headers }: { method?: string; url?: string; headers: IncomingHttpHeaders },
  dashboardUrl: string,
): string | undefined {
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
  if (SAFE_METHODS.has(method)) return undefined;

  // Browsers name the origin of every write. Programs do not, and have a token instead of a cookie.
  const { origin, cookie, authorization } = headers;
  const isOwn =
    origin === undefined
      ? !cookie || authorization
      : origin === dashboard.origin || origin === asked.origin;
  return isOwn ? undefined : "A change must come from the dashboard's own pages.";
}
