import type { Logger } from "pino";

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
