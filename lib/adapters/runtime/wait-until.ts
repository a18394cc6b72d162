import { setTimeout } from "node:timers/promises";

const SIGNALS = ["SIGTERM", "SIGINT"] as const;
const GRACE_MS = 10_000;
const pending = new Set<Promise<unknown>>();

/** Waits for the pending work, and then lets the signal act. An app with a handler of its own decides for itself when to exit. */
async function finishThenStop(signal: NodeJS.Signals): Promise<void> {
  if (process.listenerCount(signal) > 1) return;
  process.off(signal, finishThenStop);
  await Promise.race([Promise.all(pending), setTimeout(GRACE_MS)]);
  process.kill(process.pid, signal);
}

/** Lets work outlast its response. A signal to stop waits for it, for a while. */
export function waitUntil(work: Promise<unknown>): void {
  if (pending.size === 0) for (const signal of SIGNALS) process.on(signal, finishThenStop);
  const tracked = Promise.resolve(work)
    .catch((error: unknown) => console.error(error))
    .finally(() => {
      pending.delete(tracked);
      if (pending.size === 0) for (const signal of SIGNALS) process.off(signal, finishThenStop);
    });
  pending.add(tracked);
}
