/** Sends a visitor who came by plain HTTP to the same address on HTTPS. */

import type { IncomingMessage } from "node:http";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { isInRanges } from "@/lib/protocol/http/addresses";
import { headerTokens } from "@/lib/protocol/http/headers";
import { ACME_CHALLENGE_PATH } from "@/lib/protocol/log/certificates";
import type { Output } from "../cache/reply";
import type { EdgeRequest } from "../model/request";
import type { Edge } from "./edge";
import { filterHead } from "./filter";
import type { FoundSite } from "./route";

const REDIRECTED: Outcome = { result: "BYPASS", reason: "redirect" };

/** 308 keeps the method and the body. No browser stores it, so that turning the setting off takes effect. */
export function redirectTo(edge: Edge, request: EdgeRequest, location: string): Output {
  const headers = { location, "cache-control": "no-store", "content-length": "0" };
  return filterHead(edge, request, { status: 308, headers, tags: [] }, REDIRECTED, Buffer.alloc(0));
}

/** A proxy that ends TLS says so even if it is not trusted, and a redirect would only come back through it. */
export function claimsHttps({ headers }: IncomingMessage): boolean {
  return headerTokens(headers, "x-forwarded-proto").some((name) => /^(https|wss)$/.test(name));
}

/** The port at which a host name has HTTPS, unless a redirect could loop or lead nowhere. */
function httpsPort({ options, https }: Edge, request: FoundSite): number | undefined {
  const { message, peer, hostname, asked, state } = request;
  if (claimsHttps(message)) return undefined;
  const { dashboardHostname, dashboardUrl = "" } = state.sites.frontDoor;
  const isKnown = dashboardHostname !== undefined && dashboardUrl.startsWith("https:");
  const publicPort = Number((isKnown && new URL(dashboardUrl).port) || 443);
  // The certificate is the proxy's. One that does not name the scheme may have had HTTPS already.
  if (isInRanges(peer, options.trustedProxies))
    return message.headers["x-forwarded-proto"] ? publicPort : undefined;
  if (!https?.covers(hostname)) return undefined;
  // A visitor who asked for another port than this one came through a mapping, as Docker makes.
  const isDirect = Number(asked.headers["x-forwarded-port"]) === message.socket.localPort;
  return isDirect && !isKnown ? https.port : publicPort;
}

/** The answer to a plain request, if its project has `redirectToHttps`. */
export function redirectToHttps(edge: Edge, request: FoundSite): Output | undefined {
  const { askedSite, asked, hostname } = request;
  if (!askedSite.project.redirectToHttps || asked.scheme === "https") return undefined;
  // The origin may be getting a certificate of its own.
  if (asked.target.startsWith(ACME_CHALLENGE_PATH)) return undefined;
  const port = httpsPort(edge, request);
  if (port === undefined) return undefined;
  // As it was sent, since a bypass secret in the query has yet to reach admission.
  const target = request.sentTarget ?? asked.target;
  return redirectTo(edge, request, `https://${hostname}${port === 443 ? "" : `:${port}`}${target}`);
}
