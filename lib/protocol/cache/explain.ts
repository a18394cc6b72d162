import type { Trace } from "./cache-status";
import { REASONS } from "./reasons";

/** Why the edge answered as it did, and what it did next. */
export function explain({ result, reason, stored, forward }: Trace): string {
  const why = REASONS[reason];
  if (stored) return `${why} The new response was stored.`;
  if (result === "STALE" && !forward && reason !== "unconfirmed")
    return `${why} A new one is being fetched.`;
  return why;
}
