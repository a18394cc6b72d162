import { type HeaderMap, headerValue, headerWeights } from "./headers";

/** In order of preference. */
export const ENCODINGS = ["br", "gzip"] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** `on` leaves alone a response that sets a cookie or answers `Authorization`. */
export const COMPRESS_UNSTORED = ["off", "on", "always"] as const;

const COMPRESSIBLE =
  /^text\/|^font\/[ot]tf|[/+-](json|xml|javascript|wasm|yaml|toml)\s*(;|$)|icon$/i;
/** Below this, the headers that compression adds outweigh what it saves. */
const MIN_BYTES = 256;
/** Each describes the bytes as the origin sent them. */
const BOUND_TO_BYTES = [
  "content-encoding",
  "content-range",
  "content-md5",
  "content-digest",
  "repr-digest",
  "digest",
];

/** Whether a response may be sent in another encoding (RFC 9110 §7.7), and is likely to shrink. */
export function mayCompress(headers: HeaderMap): boolean {
  const bytes = Number(headers["content-length"] ?? Number.POSITIVE_INFINITY);
  const control = `${headers["cache-control"]},${headers["cdn-cache-control"]}`;
  return (
    bytes >= MIN_BYTES &&
    COMPRESSIBLE.test(headerValue(headers, "content-type") ?? "") &&
    !/no-transform/i.test(control) &&
    BOUND_TO_BYTES.every((name) => headers[name] === undefined)
  );
}

/** The encoding that the visitor likes best, if it takes any (RFC 9110 §12.5.3). */
export function chooseEncoding(
  request: HeaderMap,
  offered: readonly Encoding[] = ENCODINGS,
): Encoding | undefined {
  // Ranges count the bytes of the content itself, which is what players and downloaders expect.
  if (request["accept-encoding"] === undefined || request.range !== undefined) return undefined;
  const weights = headerWeights(request, "accept-encoding");
  let best: Encoding | undefined;
  let bestWeight = 0;
  for (const encoding of offered) {
    const weight = weights.get(encoding) ?? weights.get("*") ?? 0;
    if (weight > bestWeight) [best, bestWeight] = [encoding, weight];
  }
  return bestWeight >= (weights.get("identity") ?? 0) ? best : undefined;
}

/** Tells caches further on that the encoding depends on the request. */
export function varyByEncoding(headers: HeaderMap): void {
  const vary = headerValue(headers, "vary");
  if (!vary) headers.vary = "Accept-Encoding";
  else if (!/(^|,)\s*accept-encoding\s*(,|$)/i.test(vary))
    headers.vary = `${vary}, Accept-Encoding`;
}

/** Makes the headers describe an encoded body. A strong `ETag` would promise the origin's bytes. */
export function describeEncoded(headers: HeaderMap, encoding: Encoding, bytes?: number): void {
  const etag = headerValue(headers, "etag");
  if (etag?.startsWith('"')) headers.etag = `W/${etag}`;
  headers["content-encoding"] = encoding;
  headers["content-length"] = bytes?.toString();
  headers["accept-ranges"] = undefined;
}
