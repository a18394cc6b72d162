import { Redis } from "ioredis";
import type { Logger } from "pino";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";

/** How long a blocking read lasts. */
export const BLOCK_MS = 2000;
/** A connection that owes an answer for this long is replaced. */
const DEAD_AFTER_MS = 5000;
const RECONNECT_MS = { step: 50, longest: 500 };

/**
 * A connection that keeps reconnecting, and that fails a command at once while it is down. Nothing
 * is queued or sent twice: all that Redis carries can be lost, and is then asked for again.
 */
export function openRedis(url: string, log: Logger, commandTimeout?: number): Redis {
  const redis = new Redis(url, {
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    autoResubscribe: false,
    maxRetriesPerRequest: 0,
    connectTimeout: DEAD_AFTER_MS,
    socketTimeout: DEAD_AFTER_MS,
    commandTimeout,
    retryStrategy: (attempt) => Math.min(attempt * RECONNECT_MS.step, RECONNECT_MS.longest),
  });
  let isFailing = false;
  redis.on("ready", () => {
    isFailing = false;
  });
  redis.on("error", (error: unknown) => {
    if (!isFailing) log.warn({ cause: errorMessage(error) }, "Redis cannot be reached");
    isFailing = true;
  });
  return redis;
}

/** Resolves once the connection is up, or rejects with its next failure. */
export function redisReady(redis: Redis): Promise<void> {
  if (redis.status === "ready") return Promise.resolve();
  return new Promise((resolve, reject) => {
    const settle = (error?: unknown) => {
      redis.off("ready", settle).off("error", settle);
      if (!error) return resolve();
      const message = `Cannot use the Redis in SELVEDGE_REDIS_URL: ${errorMessage(error)}`;
      reject(new SelvedgeError("unavailable", message));
    };
    redis.on("ready", settle).on("error", settle);
  });
}

/** Runs `read` again and again, with a pause after a failure, until `signal` aborts. */
export async function keepReading(signal: AbortSignal, read: () => Promise<void>): Promise<void> {
  while (!signal.aborted)
    await read().catch(() => new Promise((resolve) => setTimeout(resolve, RECONNECT_MS.step)));
}
