/** Sends a visitor who came by plain HTTP to the same address on HTTPS. */

import type { IncomingMessage } from "node:http";
import { headerTokens } from "@/lib/protocol/http/headers";
import type { ResponseHead } from "../model/entry";

/** 308 keeps the method and the body. It is not stored, so that turning the setting off takes effect. */
export function redirectHead(location: string): ResponseHead {
  const headers = { location, "cache-control": "no-store", "content-length": "0" };
  return { status: 308, headers, tags: [] };
}

/** A proxy that ends TLS says so even if it is not trusted, and a redirect would only come back through it. */
export function claimsHttps({ headers }: IncomingMessage): boolean {
  return headerTokens(headers, "x-forwarded-proto").some((name) => /^(https|wss)$/.test(name));
}
