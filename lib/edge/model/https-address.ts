/** Where a visitor who came by plain HTTP finds the same address on HTTPS. */

import type { IncomingMessage } from "node:http";
import { isInRanges, isLoopback, unbracket } from "@/lib/protocol/http/addresses";
import { headerTokens } from "@/lib/protocol/http/headers";
import { hostnameOf } from "@/lib/protocol/http/url-text";
import type { EdgeOptions } from "./options";
import type { LogState, SiteRequest } from "./request";

export interface HttpsServices {
  options: EdgeOptions;
  /** Set once the edge listens for TLS. It `covers` a name whose first handshake would get a certificate, too. */
  https?: { port: number; covers(hostname: string): boolean };
}

/** A proxy that ends TLS says so even if it is not trusted, and a redirect would only come back through it. */
export function claimsHttps({ headers }: IncomingMessage): boolean {
  return headerTokens(headers, "x-forwarded-proto").some((name) => /^(https|wss)$/.test(name));
}

function httpsPort({ options, https }: HttpsServices, request: SiteRequest, state: LogState) {
  const { message, peer, asked } = request;
  if (claimsHttps(message)) return undefined;
  const { dashboardHostname, dashboardUrl = "" } = state.sites.frontDoor;
  const isKnown = dashboardHostname !== undefined && dashboardUrl.startsWith("https:");
  const publicPort = Number((isKnown && new URL(dashboardUrl).port) || 443);
  // The certificate is the proxy's. One that does not name the scheme may have had HTTPS already.
  if (isInRanges(peer, options.trustedProxies))
    return message.headers["x-forwarded-proto"] ? publicPort : undefined;
  if (!https?.covers(hostnameOf(asked.host))) return undefined;
  // A visitor who asked for another port than this one came through a mapping, as Docker makes.
  const isDirect = Number(asked.headers["x-forwarded-port"]) === message.socket.localPort;
  return isDirect && !isKnown ? https.port : publicPort;
}

/** Nothing if a redirect could loop or lead nowhere. `sentTarget` keeps a bypass secret that was in the query. */
export function httpsUrl(
  edge: HttpsServices,
  request: SiteRequest,
  state: LogState,
  sentTarget = request.asked.target,
): string | undefined {
  const port = httpsPort(edge, request, state);
  if (port === undefined) return undefined;
  return `https://${hostnameOf(request.asked.host)}${port === 443 ? "" : `:${port}`}${sentTarget}`;
}

/** Whether a request is known to have crossed a network unencrypted, to an installation that has HTTPS. */
export function isInTheClear(
  { options, https }: HttpsServices,
  { message, peer, asked }: SiteRequest,
  { sites }: LogState,
): boolean {
  if (asked.scheme === "https" || claimsHttps(message)) return false;
  if (isLoopback(unbracket(hostnameOf(asked.host)))) return false;
  if (!isInRanges(peer, options.trustedProxies)) return https !== undefined;
  const isSecured = sites.frontDoor.dashboardUrl?.startsWith("https:") ?? false;
  return isSecured && message.headers["x-forwarded-proto"] !== undefined;
}
