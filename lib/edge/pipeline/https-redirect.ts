/** Sends a visitor who came by plain HTTP to the same address on HTTPS. */

import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { ACME_CHALLENGE_PATH } from "@/lib/protocol/log/certificates";
import type { Output } from "../cache/reply";
import { httpsUrl } from "../model/https-address";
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

/** The answer to a plain request, if its project has `redirectToHttps`. */
export function redirectToHttps(edge: Edge, request: FoundSite): Output | undefined {
  const { askedSite, asked } = request;
  if (!askedSite.project.redirectToHttps || asked.scheme === "https") return undefined;
  // The origin may be getting a certificate of its own.
  if (asked.target.startsWith(ACME_CHALLENGE_PATH)) return undefined;
  const url = httpsUrl(edge, request, request.state, request.sentTarget);
  return url === undefined ? undefined : redirectTo(edge, request, url);
}
