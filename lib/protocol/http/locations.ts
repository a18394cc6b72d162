/** Rewrites an origin's redirects, which name it by an address that visitors cannot use. */
import { isLoopback, unbracket } from "./addresses";
import type { HeaderMap } from "./headers";

export interface SiteAddresses {
  /** `pool` has each origin of a pool, any of which may name any other. */
  origin: { url: string; basePath: string; pool?: string[] };
  /** What the visitor asked for. */
  scheme: string;
  host: string;
  /** Absent unless following a redirect there would repeat the request. */
  target?: string;
}

/** The rest is kept as written, where `URL` would encode it afresh. */
const REFERENCE = /^(?:(?:(https?):)?\/\/([^/?#\\]*))?(.*)$/is;

function isThisMachine({ hostname }: URL): boolean {
  return ["0.0.0.0", "[::]"].includes(hostname) || isLoopback(unbracket(hostname));
}

/** Frameworks call themselves `localhost` whichever of the machine's addresses was dialled. */
function isSameServer(named: URL, origin: URL): boolean {
  if (named.port !== origin.port) return false;
  return named.hostname === origin.hostname || (isThisMachine(named) && isThisMachine(origin));
}

/** The path as visitors know it, or nothing if it lies outside the site. */
function withoutBase(rest: string, basePath: string): string | undefined {
  const after = rest.slice(basePath.length);
  if (!rest.startsWith(basePath) || !/^($|[/?#])/.test(after)) return undefined;
  return after.startsWith("/") ? after : `/${after}`;
}

/** A reference as visitors should get it. One that does not lead to the origin is left as it is. */
export function publicLocation(
  text: string,
  { origin, scheme, host, target }: SiteAddresses,
): string {
  const [, namedScheme, authority, rest = ""] = REFERENCE.exec(text) ?? [];
  const path = withoutBase(rest, origin.basePath);
  if (path === undefined) return text;
  if (authority === undefined) {
    if (!origin.basePath) return text;
    // Two slashes would name another host.
    return /^\/[/\\]/.test(path) ? `${scheme}://${host}${path}` : path;
  }
  for (const url of origin.pool ?? [origin.url]) {
    const own = new URL(url);
    const address = `${namedScheme ? `${namedScheme}:` : own.protocol}//${authority}`;
    if (!URL.canParse(address)) return text;
    const named = new URL(address);
    // An origin that was sent the visitor's `Host` may be on the same machine, or even have the same name.
    if (named.host === host || !isSameServer(named, own)) continue;
    if (named.protocol === "https:" && own.protocol === "http:") {
      if (scheme === "http") return `https://${host.replace(/:\d+$/, "")}${path}`;
      // The origin wants HTTPS for itself, and would say the same to the next request.
      if (path === target && own.port === "") return text;
    }
    return `${scheme}://${host}${path}`;
  }
  return text;
}

export function rewriteLocations(headers: HeaderMap, addresses: SiteAddresses): void {
  for (const name of ["location", "content-location"]) {
    const value = headers[name];
    if (typeof value === "string") headers[name] = publicLocation(value, addresses);
  }
  const { refresh } = headers;
  if (typeof refresh !== "string") return;
  const [, delay, url] = /^([^;,]*[;,]\s*url\s*=\s*)(.*)$/is.exec(refresh) ?? [];
  if (url) headers.refresh = delay + publicLocation(url, addresses);
}
