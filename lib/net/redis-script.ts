import { createHash } from "node:crypto";
import type { Redis } from "ioredis";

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
