/** The rest of `maxmemory` is left for messages and for Redis's own buffers. */
const CACHED_SHARE = 0.75;
/** A search for room ends after so many keys, or so many in a row that gave none. */
const DRAWS = { most: 2000, fruitless: 100 };

/**
 * Lua for the scripts that store cached data. They evict for themselves, before Redis would: its
 * policy might choose a message for the edges, or choose nothing and refuse the next one.
 *
 * `makeRoom` draws keys at random until `bytes` more will fit, and returns the bytes still lacking.
 * It deletes the shared tier's copies, and gives any other key to `shrink`, which returns what it freed.
 */
export const MAKE_ROOM = `
local function makeRoom(bytes, shrink)
  local lacking, fruitless = excess(${CACHED_SHARE}) + bytes, 0
  for _ = 1, ${DRAWS.most} do
    if lacking <= 0 or fruitless == ${DRAWS.fruitless} then break end
    local key, freed = redis.call('RANDOMKEY') or '', 0
    if string.match(key, '^selvedge:[^:]+:[^:]+:copy:') then
      freed = #key + redis.call('STRLEN', key)
      redis.call('DEL', key)
    elseif shrink then
      freed = shrink(key)
    end
    lacking = lacking - freed
    fruitless = freed > 0 and 0 or fruitless + 1
  end
  return lacking
end
`;
