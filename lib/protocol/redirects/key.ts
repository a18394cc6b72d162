import { removeDotSegments } from "../http/url-text";
import type { Redirect } from "./redirect";

const NEEDS_WORK = /[%\u0080-\uffff]/;
const FULL_URL = /^(https?:\/\/[^/]*)(.*)$/is;

function decodeRun(run: string): string {
  try {
    // RFC 3986 §2.2: an escaped slash is data and a bare one is a delimiter, so they stay apart.
    return decodeURIComponent(run).replace(/[%/\p{Cc}]/gu, encodeURIComponent);
  } catch {
    return run.toUpperCase();
  }
}

/** One spelling for all the ways to write a path, so that `/café` equals `/caf%C3%A9`. */
export function canonicalPath(path: string): string {
  if (!NEEDS_WORK.test(path)) return path;
  return path
    .replace(/%(?![0-9a-f]{2})/gi, "%25")
    .replace(/(?:%[0-9a-f]{2})+/gi, decodeRun)
    .normalize("NFC");
}

/** Lower case comes first in every key, so keys sort as people expect their sources to. */
export function lookupKey(hostname: string, path: string, caseSensitive: boolean): string {
  const folded = (hostname + path).toLowerCase();
  return caseSensitive ? `${folded}\u0001${path}` : folded;
}

/** The key with no `.` or `..` segment in its path, which a case-sensitive key holds twice. */
export function normalKey(key: string): string {
  return key
    .split("\u0001")
    .map((part) => part.replace(/\/.*/s, removeDotSegments))
    .join("\u0001");
}

/** A redirect's identity: two with one key answer the same requests, so the later replaces the other. */
export function redirectKey({
  source,
  caseSensitive,
}: Pick<Redirect, "source" | "caseSensitive">): string {
  const [, origin, path] = (source[0] !== "/" && FULL_URL.exec(source)) || [];
  if (!origin || !URL.canParse(origin)) return lookupKey("", canonicalPath(source), caseSensitive);
  return lookupKey(new URL(origin).hostname, canonicalPath(path || "/"), caseSensitive);
}
