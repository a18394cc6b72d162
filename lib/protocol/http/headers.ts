/** Lower-case names, with one character for each byte of a value, as Node.js and undici give them. */
export type HeaderMap = Record<string, string | string[] | undefined>;

const NOTHING = Object.create(null);

/** A map that inherits no name, and that V8 does not keep as a slow dictionary, as it does one with no prototype. */
export function newHeaders(): HeaderMap {
  return Object.create(NOTHING);
}

/** All lines of a field as one value (RFC 9110 §5.3). */
export function headerValue(headers: HeaderMap, name: string): string | undefined {
  const value = headers[name];
  if (typeof value === "string") return value;
  // The name can come from `Vary`, so it may be "constructor".
  return Array.isArray(value) ? value.join(", ") : undefined;
}

/** The members of a comma-separated list of case-insensitive tokens. */
export function headerTokens(headers: HeaderMap, name: string): string[] {
  const value = headerValue(headers, name);
  if (value === undefined) return [];
  const lower = value.toLowerCase();
  const tokens: string[] = [];
  for (const part of lower.includes(",") ? lower.split(",") : [lower]) {
    const token = part.trim();
    if (token) tokens.push(token);
  }
  return tokens;
}

/** The members of an `Accept` or `Accept-Encoding` list, each with its weight (RFC 9110 §12.4.2). */
export function headerWeights(headers: HeaderMap, name: string): Map<string, number> {
  return new Map(
    headerTokens(headers, name).map((token) => [
      token.split(";", 1)[0]?.trim() ?? "",
      Number(/;\s*q=([^;]*)/.exec(token)?.[1] ?? 1),
    ]),
  );
}

export const HOP_BY_HOP = new Set([
  "connection",
  "http2-settings",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
]);

/** A copy without the fields that describe one connection (RFC 9110 §7.6.1) or that `drop` names. */
export function endToEndHeaders(headers: HeaderMap, drop: (name: string) => boolean): HeaderMap {
  const named = headerTokens(headers, "connection");
  const copy = newHeaders();
  for (const name of Object.keys(headers)) {
    if (!HOP_BY_HOP.has(name) && !named.includes(name) && !drop(name)) copy[name] = headers[name];
  }
  return copy;
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** A value's bytes as text. Most programs write headers in UTF-8, and Node.js writes Latin-1. */
export function decodeHeader(value: string): string {
  if (!/[\u0080-\u00ff]/.test(value)) return value;
  try {
    return utf8.decode(Uint8Array.from(value, (character) => character.charCodeAt(0)));
  } catch {
    return value;
  }
}

/** Text as a header's bytes, in UTF-8. */
export function encodeHeader(text: string): string {
  return text.replace(/[^\p{ASCII}]+/gu, (run) =>
    Array.from(new TextEncoder().encode(run), (byte) => String.fromCharCode(byte)).join(""),
  );
}

/** A header's name as people write it, such as `CDN-Cache-Control`. */
export function headerName(name: string): string {
  return name.replace(/\bcdn\b|\b[a-z]/g, (part) => part.toUpperCase());
}
