/**
 * A request as a project's key settings leave it. What is out of the key is out of the fetch too, or the
 * copy could depend on it. Where the page turns out to need the visitor's own query, the `whole`
 * request is served in its place, under a key that has all of that query.
 */
import { isHashedAsset } from "@/lib/protocol/cache/hashed-assets";
import { encodingKind } from "@/lib/protocol/cache/shared-clients";
import { headerValue, newHeaders } from "@/lib/protocol/http/headers";
import { decodeLeniently, splitTarget } from "@/lib/protocol/http/url-text";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import { isAuthorized } from "../model/request";
import { isPassingTrouble } from "../origin/fetch-origin";
import type { CacheRequest } from "./region";
import type { FillResult } from "./reply";

/** Words in the path of a link that may work only once. Mailers add tracking parameters to those too. */
const ONE_TIME_PATH =
  /(?<![a-z])(?:confirm|verif|activat|reset|recover|unlock|unsubscribe|magic|invit|accept|redeem|callback|token|(?:log|sign)[-_]?(?:in|up)|o?auth(?!or))/i;

/** A word or a small number, which anyone could guess. A link that works once needs something else. */
const GUESSABLE = /^(?:[\p{Ll}\p{Lo}\p{M}]{0,14}|\d{1,4})$/u;
const SUBRESOURCE = /^(?:image|script|style|font|video|audio)$/;

export function keyRequest(request: CacheRequest): CacheRequest {
  const { policy } = request.site;
  let whole = request;
  if (policy.sharesClients) {
    const headers = Object.assign(newHeaders(), request.headers);
    headers["accept-encoding"] = encodingKind(request.headers);
    whole = { ...request, headers };
  }
  const target = policy.keyTarget(request.target, request.writtenParameters);
  return target === request.target ? whole : { ...whole, target, whole };
}

/** An origin may carry the query into `Location`, or redirect in order to add a parameter that is left out. */
export function isRedirect(status: number): boolean {
  return status >= 300 && status < 400 && status !== 304;
}

/** Whether to ask again with the visitor's own query. An origin that is in trouble is spared, but a 500 may be for want of it. */
export function needsWholeQuery(result: FillResult): boolean {
  if (result.kind === "failed") return false;
  if (result.kind !== "private") return isRedirect(result.head.status);
  const { status } = result.response;
  if (result.standIn) return isRedirect(status);
  return status === 500 || !isPassingTrouble(status);
}

/** Whether a request must not risk being sent twice: it may spend a token, or would be each time. */
export function mustFetchOnce(request: CacheRequest): boolean {
  const { target } = request;
  return (
    isAuthorized(request) ||
    ONE_TIME_PATH.test(splitTarget(target).path) ||
    redactTarget(target) !== target
  );
}

/** Whether a request could be for a link that works once, by anything in it that might be the secret. */
export function mayHoldSecret({ target, headers }: CacheRequest): boolean {
  if (isHashedAsset(target) || SUBRESOURCE.test(headerValue(headers, "sec-fetch-dest") ?? ""))
    return false;
  const words = decodeLeniently(target).split(/[^\p{L}\p{M}\p{N}]+/u);
  return !words.every((word) => GUESSABLE.test(word));
}
