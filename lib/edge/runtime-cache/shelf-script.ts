import { createHash } from "node:crypto";
import type { Redis } from "ioredis";

/**
 * A shelf in Redis is a hash and a sorted set that orders its slots by use. For each slot the hash
 * has the description (`d:`), body (`b:`), tags (`t:`), size (`s:`), hits (`h:`) and the tick of the
 * write (`w:`). `x:` holds the tick at which a tag was last expired. Both keys change in one step.
 */
const SCRIPT = `
local hash, order, operation = KEYS[1], KEYS[2], ARGV[1]
local function tick() return redis.call('HINCRBY', hash, 'tick', 1) end

local function drop(slot)
  local size, description = unpack(redis.call('HMGET', hash, 's:'..slot, 'd:'..slot))
  redis.call('ZREM', order, slot)
  if not size then return false end
  redis.call('HDEL', hash, 'd:'..slot, 'b:'..slot, 't:'..slot, 's:'..slot, 'h:'..slot, 'w:'..slot)
  redis.call('HINCRBY', hash, 'bytes', -size)
  return description
end

local function look(slot)
  local found = redis.call('HMGET', hash, 'd:'..slot, 'w:'..slot, 'h:'..slot, 't:'..slot)
  if not found[1] then return false end
  local environment, expired = string.match(slot, '^[^:]+'), 0
  for tag in string.gmatch('*,'..found[4], '[^,]+') do
    local at = redis.call('HGET', hash, 'x:'..environment..':'..tag)
    if at and tonumber(at) > tonumber(found[2]) then expired = 1 end
  end
  return {found[1], found[2], found[3], expired}
end

if operation == 'read' or operation == 'peek' then
  local slot = ARGV[2]
  local found = look(slot)
  if not found then return false end
  if operation == 'read' then
    redis.call('ZADD', order, tick(), slot)
    redis.call('HINCRBY', hash, 'h:'..slot, 1)
  end
  found[5] = redis.call('HGET', hash, 'b:'..slot)
  return found
elseif operation == 'look' then
  local all = {}
  for index = 2, #ARGV do all[index - 1] = look(ARGV[index]) end
  return all
elseif operation == 'write' then
  local slot, size, quota, evicted = ARGV[2], ARGV[6], tonumber(ARGV[7]), {}
  drop(slot)
  local now = tick()
  redis.call('HSET', hash, 'd:'..slot, ARGV[3], 'b:'..slot, ARGV[4], 't:'..slot, ARGV[5],
    's:'..slot, size, 'h:'..slot, 0, 'w:'..slot, now)
  redis.call('ZADD', order, now, slot)
  redis.call('HINCRBY', hash, 'bytes', size)
  while tonumber(redis.call('HGET', hash, 'bytes')) > quota do
    local oldest = redis.call('ZRANGE', order, 0, 0)[1]
    if not oldest then redis.call('DEL', hash) break end
    evicted[#evicted + 1] = look(oldest)
    drop(oldest)
  end
  return evicted
elseif operation == 'remove' then
  if ARGV[3] and redis.call('HGET', hash, 'w:'..ARGV[2]) ~= ARGV[3] then return 0 end
  return drop(ARGV[2]) and 1 or 0
elseif operation == 'expire' then
  if not redis.call('ZRANGE', order, 0, 0)[1] then return 0 end
  local now, added = tick(), 0
  for index = 4, #ARGV do
    added = added + redis.call('HSET', hash, 'x:'..ARGV[2]..':'..ARGV[index], now)
  end
  if redis.call('HINCRBY', hash, 'marks', added) > tonumber(ARGV[3]) then
    redis.call('UNLINK', hash, order)
  end
  return 1
end
`;
const SCRIPT_HASH = createHash("sha1").update(SCRIPT).digest("hex");

/** The description, the tick of the write, the hits, whether a tag has been expired, and the body if it was asked for. */
export type Found = [Buffer, Buffer, Buffer, 0 | 1, Buffer?];

interface Operations {
  read: [[slot: string], Found | null];
  peek: [[slot: string], Found | null];
  look: [slots: string[], (Found | null)[]];
  /** Gives what it evicted. */
  write: [
    [slot: string, description: string, body: Buffer, tags: string, size: number, quota: number],
    (Found | null)[],
  ];
  /** With a tick, only the item that was written then. */
  remove: [[slot: string] | [slot: string, tick: Buffer], 0 | 1];
  expire: [[environment: string, maxMarks: number, ...tags: string[]], 0 | 1];
}

export async function runOnShelf<Name extends keyof Operations>(
  redis: Redis,
  keys: [hash: string, order: string],
  operation: Name,
  ...values: Operations[Name][0]
): Promise<Operations[Name][1]> {
  const parameters = [keys.length, ...keys, operation, ...values];
  const result = await redis.callBuffer("EVALSHA", [SCRIPT_HASH, ...parameters]).catch((error) => {
    if (!String(error).includes("NOSCRIPT")) throw error;
    return redis.callBuffer("EVAL", [SCRIPT, ...parameters]);
  });
  return result as Operations[Name][1];
}
