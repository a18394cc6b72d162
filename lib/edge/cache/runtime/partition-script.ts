import type { Redis } from "ioredis";
import { redisScript } from "@/lib/net/redis";
import { MAKE_ROOM } from "../make-room";

/**
 * A partition in Redis is a hash and a sorted set that orders its slots by use. For each slot the hash
 * has the description (`d:`), body (`b:`), tags (`t:`), size (`s:`), hits (`h:`) and the tick of the
 * write (`w:`). `x:` holds the tick at which a tag was last expired. Both keys change in one step.
 *
 * A partition is emptied if it may have missed a deletion: if Redis has evicted one of its keys, or if its
 * `history`, the server's replication id, shows that it came from another primary or from a dump.
 */
const SCRIPT = `${MAKE_ROOM}
local hash, order, operation = KEYS[1], KEYS[2], ARGV[1]
local history = info('replication')('master_replid')
if redis.call('EXISTS', order) == 0 or redis.call('HGET', hash, 'history') ~= history then
  redis.call('UNLINK', hash, order)
end

local function tick() return redis.call('HINCRBY', hash, 'tick', 1) end
local function bytesOn(items) return tonumber(redis.call('HGET', items, 'bytes') or 0) end

-- Returns the bytes that it freed.
local function dropFrom(items, itsOrder, slot)
  local size = redis.call('HGET', items, 's:'..slot)
  redis.call('ZREM', itsOrder, slot)
  if not size then return 0 end
  redis.call('HDEL', items, 'd:'..slot, 'b:'..slot, 't:'..slot, 's:'..slot, 'h:'..slot, 'w:'..slot)
  redis.call('HINCRBY', items, 'bytes', -size)
  return tonumber(size)
end
local function drop(slot) return dropFrom(hash, order, slot) end

-- Only a larger partition gives way to this one, so one project's writes cannot empty another's cache.
local function shrinkLarger(key)
  local name = string.match(key, '^(selvedge:[^:]+:[^:]+:runtime:.+):items$')
  if not name or bytesOn(key) <= bytesOn(hash) then return 0 end
  local oldest = redis.call('ZRANGE', name..':order', 0, 0)[1]
  if oldest then return dropFrom(key, name..':order', oldest) end
  local freed = bytesOn(key)
  redis.call('DEL', key)
  return freed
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
  local slot, size, quota, evicted = ARGV[2], tonumber(ARGV[6]), tonumber(ARGV[7]), {}
  drop(slot)
  local function evictOldest()
    local oldest = redis.call('ZRANGE', order, 0, 0)[1]
    if not oldest then return false end
    evicted[#evicted + 1] = look(oldest)
    return drop(oldest)
  end
  while bytesOn(hash) + size > quota and evictOldest() do end
  local lacking = makeRoom(size, shrinkLarger)
  while lacking > 0 do
    local freed = evictOldest()
    if not freed then return redis.error_reply('OOM There is no room for cached data') end
    lacking = lacking - freed
  end
  local now = tick()
  redis.call('HSET', hash, 'd:'..slot, ARGV[3], 'b:'..slot, ARGV[4], 't:'..slot, ARGV[5],
    's:'..slot, size, 'h:'..slot, 0, 'w:'..slot, now, 'history', history)
  redis.call('ZADD', order, now, slot)
  redis.call('HINCRBY', hash, 'bytes', size)
  return evicted
elseif operation == 'remove' then
  if ARGV[3] and redis.call('HGET', hash, 'w:'..ARGV[2]) ~= ARGV[3] then return 0 end
  return math.min(drop(ARGV[2]), 1)
elseif operation == 'expire' then
  if redis.call('EXISTS', order) == 0 then return 0 end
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
/** A full Redis must still take a deletion. */
const run = redisScript(SCRIPT, { runsWhenFull: true });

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

/** Gives the function that runs an operation on the partition with these keys. */
export function partitionScript(redis: Redis, keys: [hash: string, order: string]) {
  return <Name extends keyof Operations>(operation: Name, ...values: Operations[Name][0]) =>
    run(redis, keys, operation, ...values) as Promise<Operations[Name][1]>;
}
