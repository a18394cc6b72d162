/** What an RFC 9111 shared cache stores, and for how long. */
import { type Directives, parseCacheControl } from "../http/cache-control";
import { type HeaderMap, headerTokens, headerValue } from "../http/headers";
import { parseHttpDate } from "../http/http-date";
import { parseTargetedField } from "../http/targeted-field";
import { LIMITS } from "../limits";
import { coversError, forbidsStale, isOriginFailure, leavesStaleToProject } from "./freshness";
import {
  type ControlHeader,
  type FetchFacts,
  finalChecks,
  type LifetimeHeader,
  type OriginHead,
  publicHeaders,
  refuse,
  type StorageDecision,
  seconds,
  TARGETED_HEADERS,
} from "./response-policy";

/** RFC 9110 §15.1, less 206. */
const HEURISTIC_STATUSES = new Set([200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501]);
/** These answer a request's `Range` or precondition, which is no part of the key. */
const UNSTORED_STATUSES = new Set([206, 304, 412, 416]);
/** The final statuses that RFC 9110 §15 defines. */
const UNDERSTOOD_STATUS = /^(20[0-5]|30[0-378]|40\d|41[0-7]|42[126]|50[0-5])$/;
/** The share of a response's time unchanged for which it is guessed to stay so (RFC 9111 §4.2.2). */
const HEURISTIC_SHARE = 0.1;

interface Control {
  header: ControlHeader;
  directives: Directives;
}

function readControl(headers: HeaderMap): Control {
  for (const header of TARGETED_HEADERS) {
    const directives = parseTargetedField(headerValue(headers, header));
    if (directives) return { header, directives };
  }
  const directives = parseCacheControl(headerValue(headers, "cache-control") ?? "");
  return { header: "cache-control", directives };
}

/** RFC 9111 §4.2.1. A lifetime that is malformed is zero, and leaves no room for a guess. */
function readLifetime(
  { status, headers }: OriginHead,
  { header, directives }: Control,
  dateMs: number,
): [seconds: number, from: LifetimeHeader] | undefined {
  const stated = directives.get("s-maxage") ?? directives.get("max-age");
  if (stated !== undefined) return [seconds(stated), header];
  const fromDate = (name: string) =>
    ((parseHttpDate(headerValue(headers, name), dateMs) ?? dateMs) - dateMs) / 1000;
  // RFC 9213 §2.2: a targeted field sets `Expires` aside too.
  if (header === "cache-control" && headers.expires !== undefined)
    return [fromDate("expires"), "expires"];

  if (!HEURISTIC_STATUSES.has(status) && !directives.has("public")) return undefined;
  if (directives.has("no-cache")) return [0, header];
  const guess = Math.min(-fromDate("last-modified") * HEURISTIC_SHARE, LIMITS.heuristicSeconds);
  return guess >= 1 ? [guess, "last-modified"] : undefined;
}

/** RFC 9111 §4.2.3. */
function initialAge(headers: HeaderMap, dateMs: number, times: FetchFacts): number {
  const sinceDate = Math.floor((times.receivedAtMs - dateMs) / 1000);
  // `Date` counts whole seconds, so a response made just now can seem to be a second old.
  const apparent = sinceDate > 1 ? sinceDate : 0;
  const delay = Math.floor((times.receivedAtMs - times.requestedAtMs) / 1000);
  return Math.max(apparent, seconds(headerTokens(headers, "age")[0]) + delay);
}

/** RFC 9111 §3, and Selvedge's own rule that no cookie is ever shared. */
function veto(status: number, headers: HeaderMap, directives: Directives) {
  const mustUnderstand = directives.has("must-understand");
  if (UNSTORED_STATUSES.has(status) || (mustUnderstand && !UNDERSTOOD_STATUS.test(`${status}`)))
    return "status";
  if (headers["set-cookie"] !== undefined) return "set-cookie";
  if (directives.has("private")) return "private";
  if (directives.has("no-store") && !mustUnderstand) return "no-store";
  return headerTokens(headers, "vary").includes("*") ? "vary-star" : undefined;
}

export function storageDecision(response: OriginHead, facts: FetchFacts): StorageDecision {
  const { status, headers } = response;
  const control = readControl(headers);
  const has = (...names: string[]) => names.some((name) => control.directives.has(name));
  const vetoed = veto(status, headers, control.directives);
  if (vetoed) return refuse(vetoed);
  // RFC 9111 §3.5.
  const allowsAuthorization = has("public", "s-maxage", "must-revalidate");
  if (facts.isAuthorized && !allowsAuthorization) return refuse("authorization");

  const { receivedAtMs, capacityBytes } = facts;
  const dateMs = parseHttpDate(headerValue(headers, "date"), receivedAtMs) ?? receivedAtMs;
  const [stated, lifetimeHeader] = readLifetime(response, control, dateMs) ?? [0];
  if (!lifetimeHeader) return refuse("no-lifetime");
  const capped = (value: number) =>
    Math.min(Math.max(Math.floor(value), 0), LIMITS.lifetimeSeconds);
  const isStrict = forbidsStale(control.directives);
  const window = (name: string) => (isStrict ? 0 : capped(seconds(control.directives.get(name))));
  const lifetime = {
    ttlSeconds: has("no-cache") ? 0 : capped(stated),
    staleWhileRevalidateSeconds: window("stale-while-revalidate"),
    staleIfErrorSeconds: window("stale-if-error"),
  };

  // A copy that has expired already is still worth keeping if the origin can confirm it with a 304.
  const initialAgeSeconds = initialAge(headers, dateMs, facts);
  const hasValidator = (headers.etag ?? headers["last-modified"]) !== undefined;
  if (!hasValidator && !coversError(lifetime, initialAgeSeconds)) {
    if (has("no-cache")) return refuse("no-cache");
    return refuse(lifetime.ttlSeconds > 0 ? "too-old" : "no-lifetime");
  }
  return finalChecks(headers, capacityBytes, {
    lifetime,
    lifetimeHeader,
    initialAgeSeconds,
    vary: [...new Set(headerTokens(headers, "vary"))].sort(),
    allowsAuthorization,
    // `s-maxage` bars what a visitor asks for (§5.2.2.10), and not the origin's own stale windows.
    allowsMaxStale: !isStrict && !has("s-maxage"),
    allowsProjectStale:
      leavesStaleToProject(control.directives) &&
      !has("s-maxage") &&
      !isOriginFailure(status) &&
      // One that had expired on arrival may be personal: only the origin's 304 ever shares it.
      initialAgeSeconds < lifetime.ttlSeconds,
  });
}

/** The origin's headers, less those for one connection or one proxy (RFC 9111 §3.1). */
export function visitorHeaders(origin: HeaderMap): HeaderMap {
  return publicHeaders({ ...origin, "proxy-authentication-info": undefined });
}
