import { type DataPosition, isSameLog } from "@/lib/protocol/apps";
import { feed } from "./purge-feed";

/** Next.js gives up on a `'use cache'` function after 50 seconds, and does not say so. */
const ABANDONED_MS = 60_000;

export interface Work {
  /** What its result is to be stamped with. */
  stamp: DataPosition | undefined;
  began: DataPosition | undefined;
  beganAtMs: number;
}

/** The `'use cache'` functions that are running, by key, oldest first. */
const running = new Map<string, Work>();

/**
 * The stamp for work that begins now. Next.js lets it share the result of any `'use cache'` function
 * that is already running, so it can be no newer than the oldest of those.
 */
export function currentStamp(): DataPosition | undefined {
  const { position } = feed;
  for (const [key, { began, beganAtMs }] of running) {
    if (performance.now() - beganAtMs > ABANDONED_MS) running.delete(key);
    else if (began && position && isSameLog(began, position)) return began;
  }
  return position;
}

/** Call when a look-up finds nothing fresh, since Next.js then runs the function. */
export function beginWork(key: string): void {
  if (!running.has(key))
    running.set(key, { stamp: currentStamp(), began: feed.position, beganAtMs: performance.now() });
}

/** The stamp for the result of a key's work. */
export function workStamp(key: string): DataPosition | undefined {
  beginWork(key);
  return running.get(key)?.stamp;
}

export function endWork(key: string): void {
  running.delete(key);
}
