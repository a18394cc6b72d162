import { type DataPosition, isSameLog } from "@/lib/protocol/apps";
import { feed } from "./purge-feed";

/** Next.js gives up on a `'use cache'` function after 50 seconds, and does not say so. */
const ABANDONED_MS = 60_000;
/** Next.js calls `set` as soon as it runs a function. A look-up with none after this long led to no work. */
const UNCLAIMED_MS = 5000;

interface Work {
  /** What its result is to be stamped with. */
  stamp: DataPosition | undefined;
  began: DataPosition | undefined;
  beganAtMs: number;
  isClaimed: boolean;
}

/** The `'use cache'` functions that are running, by key, oldest first. */
const running = new Map<string, Work>();

/**
 * The stamp for work that begins now. Next.js lets it share the result of any `'use cache'` function
 * that is already running, so it can be no newer than the oldest of those.
 */
export function currentStamp(): DataPosition | undefined {
  const { position } = feed;
  for (const [key, { began, beganAtMs, isClaimed }] of running) {
    const ageMs = performance.now() - beganAtMs;
    if (ageMs > ABANDONED_MS) running.delete(key);
    else if (!isClaimed && ageMs > UNCLAIMED_MS) continue;
    else if (began && position && isSameLog(began, position)) return began;
  }
  return position;
}

/** Call when a look-up finds nothing fresh, since Next.js then runs the function. */
export function beginWork(key: string): Work {
  const work = running.get(key) ?? {
    stamp: currentStamp(),
    began: feed.position,
    beganAtMs: performance.now(),
    isClaimed: false,
  };
  running.set(key, work);
  return work;
}

/** Call when a result is on its way. Returns its stamp. */
export function claimWork(key: string): DataPosition | undefined {
  const work = beginWork(key);
  work.isClaimed = true;
  return work.stamp;
}

export function endWork(key: string): void {
  running.delete(key);
}
