/** What `read-head.ts` does, for the fields of an HTTP/2 request. Node.js has checked them, and their names are in lower case. */

import type { IncomingHttpHeaders } from "node:http";
import { type HeaderMap, newHeaders } from "@/lib/protocol/http/headers";
import type { HeaderLines } from "@/lib/protocol/http/request-head";
import { LIMITS } from "@/lib/protocol/limits";
import { SOURCE_USER_AGENT } from "../../features/images/locate-source";
import { VOUCHED_FIELD } from "../../origin/forward-headers";
import {
  BARRING_FIELDS,
  DECIDING_FIELDS,
  type Fields,
  type Head,
  hasBypassCookie,
  MAX_HEAD_BYTES,
} from "./read-head";

const VOUCHED = new RegExp(`^${VOUCHED_FIELD}`);

type Role = "deciding" | "barring" | ":method" | ":path" | "cookie" | "user-agent";
const ROLES = new Map<string, Role>([
  ...[...DECIDING_FIELDS, ":authority"].map((name) => [name, "deciding"] as const),
  ...[...BARRING_FIELDS, "expect"].map((name) => [name, "barring"] as const),
  ...([":method", ":path", "cookie", "user-agent"] as const).map((name) => [name, name] as const),
]);

/** An HTTP/2 request's headers, as HTTP/1.1 would have them. */
export function http1Headers(given: IncomingHttpHeaders): HeaderMap {
  const headers: HeaderMap = newHeaders();
  for (const name in given) if (!name.startsWith(":")) headers[name] = given[name];
  headers.host = given[":authority"] ?? given.host;
  return headers;
}

/** Most hits need no more than `deciding`, so the rest is made on demand. */
class StreamFields implements Fields {
  readonly bodyBytes = 0;
  forwardedFor: string | undefined = undefined;
  lines: HeaderLines | undefined = undefined;
  private joined: string | undefined = undefined;

  constructor(
    readonly deciding: string,
    readonly bytes: number,
    private readonly raw: readonly string[],
    private readonly given: IncomingHttpHeaders,
  ) {}

  get text(): string {
    if (this.joined !== undefined) return this.joined;
    const { raw } = this;
    let text = "";
    for (let at = 0; at < raw.length; at += 2) text += `\r\n${raw[at]}: ${raw[at + 1]}`;
    this.joined = text;
    return text;
  }

  get parsed(): IncomingHttpHeaders {
    return http1Headers(this.given);
  }
}

/** Reads names and values in turn, of a request with no body. Nothing if it must go the long way. */
export function readStreamHead(
  raw: readonly string[],
  given: IncomingHttpHeaders,
): (Head & { fields: StreamFields }) | undefined {
  if (raw.length > 2 * LIMITS.requestHeaderLines) return undefined;
  let method = "";
  let path = "";
  let deciding = "";
  let bytes = 0;
  for (let at = 0; at < raw.length; at += 2) {
    const name = raw[at] ?? "";
    const value = raw[at + 1] ?? "";
    bytes += name.length + value.length + 4;
    const role = ROLES.get(name);
    if (role === undefined ? name[0] === "x" && VOUCHED.test(name) : role === "deciding")
      deciding += `\r\n${name}:${value}`;
    else if (role === ":method") method = value;
    else if (role === ":path") path = value;
    else if (role === "barring") return undefined;
    else if (role === "cookie" && hasBypassCookie(value)) return undefined;
    else if (role === "user-agent" && value === SOURCE_USER_AGENT) return undefined;
  }
  const isPlain = (method === "GET" || method === "HEAD") && path[0] === "/";
  if (!isPlain || bytes > MAX_HEAD_BYTES) return undefined;
  const fields = new StreamFields(deciding, bytes, raw, given);
  return { line: `${method} ${path} HTTP/2.0`, fields };
}
