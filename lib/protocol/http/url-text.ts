/** Reading and writing the parts of a URL without disturbing the bytes that nothing has changed. */

/** A `..` segment in any spelling that some server would resolve. */
export const PARENT_SEGMENT = /^[^?]*(\/|\\|%2f|%5c)(\.|%2e){2}(\/|\\|%2f|%5c|[;?#]|$)/i;

export function splitTarget(target: string): { path: string; query: string } {
  const mark = target.indexOf("?");
  return mark === -1
    ? { path: target, query: "" }
    : { path: target.slice(0, mark), query: target.slice(mark + 1) };
}

export function joinTarget(path: string, query: string): string {
  return query ? `${path}?${query}` : path;
}

/** Decodes the escapes of unreserved characters, and puts the others in upper case. */
export function normaliseEscapes(text: string): string {
  return text.replace(/%[0-9a-f]{2}/gi, (escaped) => {
    const character = String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escaped.toUpperCase();
  });
}

/**
 * The one spelling of a path that rules are matched against (RFC 3986 §6.2.2), so that `/%61dmin`
 * and `/x/../admin` cannot slip past a rule for `/admin`.
 */
export function normalisePath(path: string): string {
  if (!path.includes("%") && !path.includes("/.") && !path.includes("#")) return path;
  return removeDotSegments(normaliseEscapes(path.replace(/#.*/s, "")));
}

/** RFC 3986 §5.2.4, for a path that starts with a slash. */
export function removeDotSegments(path: string): string {
  const segments = path.split("/").slice(1);
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === "..") kept.pop();
    if (segment !== "." && segment !== "..") kept.push(segment);
    else if (index === segments.length - 1) kept.push("");
  }
  return `/${kept.join("/")}`;
}

export function encodeComponent(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

/** Escapes what a URL cannot hold, and leaves all else, existing escapes included. */
export function encodeUnsafe(text: string): string {
  return text.replace(/[^\x21-\x7e]+/g, encodeComponent);
}

export function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** One spelling for all the paths that name the same file, which is found by its decoded, composed name. */
export function respellAsFile(path: string): string {
  if (!path.includes("%")) return path;
  const respell = (segment: string) => {
    const name = decodeLeniently(segment);
    return name === segment
      ? segment
      : encodeUnsafe(name.normalize().replace(/[%/?#\\]/g, encodeComponent));
  };
  return path.split("/").map(respell).join("/");
}

export interface QueryPair {
  name: string;
  value: string;
  /** As it stands in the URL. */
  raw: string;
}

export function parseQuery(query: string): QueryPair[] {
  return query
    .split("&")
    .filter(Boolean)
    .map((raw) => {
      const [name = "", ...rest] = raw.replaceAll("+", " ").split("=");
      return { name: decodeLeniently(name), value: decodeLeniently(rest.join("=")), raw };
    });
}

export function formatQuery(pairs: QueryPair[]): string {
  return pairs.map(({ raw }) => raw).join("&");
}

/** The request's query, followed by the destination's. For a name in both, the destination's wins. */
export function mergeQueries(request: string, destination: string): string {
  if (!request || !destination) return request || destination;
  const taken = new Set(parseQuery(destination).map(({ name }) => name));
  const kept = formatQuery(parseQuery(request).filter(({ name }) => !taken.has(name)));
  return kept ? `${kept}&${destination}` : destination;
}

const MAX_ORIGIN_LENGTH = 2048;

/** An origin's URL in its one stored spelling, or what is wrong with the text. */
export function parseOriginUrl(text: string): { url: string } | { problem: string } {
  const trimmed = text.trim();
  if (!/^https?:\/\/\S+$/i.test(trimmed) || !URL.canParse(trimmed)) {
    return { problem: "Use a full http or https URL, such as http://localhost:3000." };
  }
  const url = new URL(trimmed);
  if (url.username || url.password)
    return { problem: "Leave the user name and password out of the URL." };
  if (url.search || url.hash) return { problem: "Leave the query and fragment out of the URL." };
  if (url.href.length > MAX_ORIGIN_LENGTH)
    return { problem: `Use at most ${MAX_ORIGIN_LENGTH} characters.` };
  return { url: url.origin + url.pathname.replace(/\/+$/, "") };
}

/** A `Host` without its port and any final dot. */
export function hostnameOf(host: string): string {
  return host.replace(/\.?(:\d+)?$/, "");
}
