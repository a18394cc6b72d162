import { createHash } from "node:crypto";
import { once } from "node:events";
import { Redis } from "ioredis";
import type { Logger } from "pino";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";

/** How long a blocking read lasts. */
export const BLOCK_MS = 2000;
/** A connection that owes an answer for this long is replaced. */
const DEAD_AFTER_MS = 5000;
const RECONNECT_MS = { step: 50, longest: 500 };
const ROLE_CHECK_MS = 1000;
/** What a server answers once it is no longer the primary, or is cut off from its replicas. */
const FAILED_OVER = /^(READONLY|MASTERDOWN|LOADING|UNBLOCKED|NOREPLICAS)\b/;
const REPLICA = "It is a replica. Name an address that leads to the primary.";

/** Any client may send `HELLO` in any state of the server, which is not so of `ROLE` or `INFO`. */
async function isReplica(redis: Redis): Promise<boolean> {
  const facts = (await redis.call("HELLO")) as unknown[];
  return facts[facts.indexOf("role") + 1] === "replica";
}

/**
 * A connection to the primary that keeps reconnecting, and that fails a command at once while it is down.
 * Nothing is queued or sent twice: all that Redis carries can be lost, and is then asked for again.
 */
export function openRedis(url: string, log: Logger, commandTimeout?: number): Redis {
  /** Since the last connection that proved to be to a primary. */
  let attempts = 0;
  let isFailing = false;
  const warn = (cause: string) => {
    if (!isFailing) log.warn({ cause }, "Redis cannot be reached");
    isFailing = true;
  };
  const redis = new Redis(url, {
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    autoResubscribe: false,
    maxRetriesPerRequest: 0,
    connectTimeout: DEAD_AFTER_MS,
    socketTimeout: DEAD_AFTER_MS,
    commandTimeout,
    retryStrategy: () => Math.min(++attempts * RECONNECT_MS.step, RECONNECT_MS.longest),
    reconnectOnError: ({ message }) => {
      if (!FAILED_OVER.test(message)) return false;
      warn(message);
      return true;
    },
  });
  redis.on("error", (error: unknown) => warn(errorMessage(error)));

  // A replica refuses nothing to a connection that only reads or subscribes, so each has to ask.
  // The question also finds a connection that has died in silence.
  const checkRole = async () => {
    if (await isReplica(redis)) {
      warn(REPLICA);
      redis.disconnect(true);
    } else {
      attempts = 0;
      isFailing = false;
    }
  };
  let timer: NodeJS.Timeout | undefined;
  redis.on("ready", () => {
    const check = () => checkRole().catch(() => {});
    timer = setInterval(check, ROLE_CHECK_MS).unref();
    void check();
  });
  redis.on("close", () => clearInterval(timer));
  return redis;
}

/** Resolves once the connection is up and leads to a primary, or rejects with its next failure. */
export async function redisReady(redis: Redis): Promise<void> {
  try {
    if (redis.status !== "ready") await once(redis, "ready");
    if (await isReplica(redis)) throw new Error(REPLICA);
  } catch (error) {
    const message = `Cannot use the Redis in SELVEDGE_REDIS_URL: ${errorMessage(error)}`;
    throw new SelvedgeError("unavailable", message);
  }
}

/** Runs `read` again and again, with a pause after a failure, until `signal` aborts. */
export async function keepReading(signal: AbortSignal, read: () => Promise<void>): Promise<void> {
  while (!signal.aborted)
    await read().catch(() => new Promise((resolve) => setTimeout(resolve, RECONNECT_MS.step)));
}

/**
 * Lua that every script may call. `excess` gives the bytes by which Redis is past a share of its
 * `maxmemory`, which is negative if there is room, no limit, or no permission to ask.
 */
const PRELUDE = `
local function info(section)
  local text = redis.pcall('INFO', section)
  return function(name)
    return type(text) == 'string' and string.match(text, '\\n'..name..':(%w+)') or '0'
  end
end

local function excess(share)
  local memory = info('memory')
  local limit = tonumber(memory('maxmemory'))
  if limit == 0 then return -math.huge end
  return memory('used_memory') - memory('mem_not_counted_for_evict') - share * limit
end

local function isNearlyFull() return excess(0.9) > 0 end
`;

type Value = string | number | Buffer;
export type RedisScript = (redis: Redis, keys: string[], ...values: Value[]) => Promise<unknown>;

/**
 * A Lua script, whose strings come back as buffers. With `runsWhenFull`, Redis lets it write past
 * `maxmemory`, so it must bound what it stores.
 */
export function redisScript(
  body: string,
  { runsWhenFull }: { runsWhenFull: boolean },
): RedisScript {
  const source = `#!lua${runsWhenFull ? " flags=allow-oom" : ""}${PRELUDE}${body}`;
  const hash = createHash("sha1").update(source).digest("hex");
  return (redis, keys, ...values) => {
    const parameters = [keys.length, ...keys, ...values];
    return redis.callBuffer("EVALSHA", [hash, ...parameters]).catch((error: unknown) => {
      if (!String(error).includes("NOSCRIPT")) throw error;
      return redis.callBuffer("EVAL", [source, ...parameters]);
    });
  };
}
