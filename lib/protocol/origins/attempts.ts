/** Which of a pool's origins a fetch tried. */
import type { HeaderMap } from "../http/headers";

/**
 * The edge adds it to a response from a pool, so that it stays with the copy on disk and in other tiers.
 * Like every `x-selvedge-` header, it reaches no visitor.
 */
export const ATTEMPTS_HEADER = "x-selvedge-attempts";

export interface Attempt {
  origin: string;
  /** The status that it answered with, or else `unreachable`, `broken` or `timeout`. */
  result: string;
}

const MAX_CHARACTERS = 2000;

export function writeAttempts(attempts: Attempt[]): string {
  return attempts.map(({ origin, result }) => `${origin}=${result}`).join(" ");
}

export function readAttempts(headers: HeaderMap | undefined): Attempt[] | undefined {
  const text = headers?.[ATTEMPTS_HEADER];
  if (typeof text !== "string") return undefined;
  const pairs = text.slice(-MAX_CHARACTERS).matchAll(/(\S+)=(\w+)/g);
  return [...pairs].map(([, origin = "", result = ""]) => ({ origin, result }));
}

/** The origin of a pool that made the response with these headers. */
export function madeBy(headers: HeaderMap | undefined): string | undefined {
  return readAttempts(headers)?.findLast(({ result }) => /^\d+$/.test(result))?.origin;
}

/** Such as `http://a (unreachable), then http://b (200)`. Nothing without a pool. */
export function describeOrigin({
  origin,
  attempts,
}: {
  origin?: string;
  attempts?: Attempt[];
}): string | undefined {
  if (!attempts) return origin && `The copy came from ${origin}`;
  return attempts.map(({ origin, result }) => `${origin} (${result})`).join(", then ");
}
