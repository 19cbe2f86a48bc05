-- Evicts a key, then writes its value.
-- KEYS  the six of inplace/common.lua, eviction time
-- ARGV  the four of writeValue, eviction memory in ms, channel, message,
--       1 if there is a version, version, deadline in us
-- Reply {1} done, or only evicted as Redis is full | {0} another value is there | {-1} late: evicted
if ARGV[8] == '1' and differs(KEYS[1], ARGV[9]) then
  return {0}
end
local time = now()
local late = time > tonumber(ARGV[10])
if late or failed(writeValue(math.floor(time / 1000))) then
  redis.call('UNLINK', KEYS[1], KEYS[5], KEYS[6])
end
local metNoLoad = redis.call('UNLINK', KEYS[2], KEYS[3], KEYS[4]) == 0
redis.call('SET', KEYS[7], digits(time), 'PX', ARGV[5])
publish(ARGV[6], ARGV[7], metNoLoad)
return withUnsent({late and -1 or 1})
