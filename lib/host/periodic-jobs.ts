import type { Logger } from "pino";
import type { Database } from "@/lib/control/base/db/client";

/** Runs a job again and again, never two at once, and returns the function that stops it. */
export function repeat(
  name: string,
  pauseMs: number,
  log: Logger,
  job: () => Promise<void>,
): () => Promise<void> {
  let running: Promise<void> | undefined;
  let failing = false;
  const attempt = async () => {
    try {
      await job();
      failing = false;
    } catch (error) {
      // Once for each spell of failures, since a database that is down fails every time.
      if (!failing) log.warn({ err: error }, `${name} failed`);
      failing = true;
    }
    running = undefined;
  };
  const timer = setInterval(() => {
    running ??= attempt();
  }, pauseMs);

  return async () => {
    clearInterval(timer);
    await running;
  };
}

/** The share of a period after which a job may run again. Timers drift, and one that fires a moment early should count. */
const EARLIEST = 0.9;

/** Runs a periodic job, unless a control plane on this database has begun it within the period. */
export async function runOnce(
  db: Database,
  name: string,
  periodMs: number,
  job: () => Promise<void>,
): Promise<void> {
  const claimed = await db.$executeRaw`
    INSERT INTO "JobTurn" (name, "begunAt") VALUES (${name}, now() AT TIME ZONE 'UTC')
    ON CONFLICT (name) DO UPDATE SET "begunAt" = excluded."begunAt"
    WHERE "JobTurn"."begunAt" <= excluded."begunAt" - ${Math.floor(periodMs * EARLIEST)}::int * interval '1 ms'`;
  if (claimed > 0) await job();
}
