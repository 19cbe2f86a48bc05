-- Reads a value with the time that it has left, after extending that for time-to-idle.
-- KEYS  as in inplace/common.lua
-- ARGV  time-to-idle in ms or 0
-- Reply {time in ms, metadata or ''} | {time in ms, metadata or '', value, ms left or -1}
local value, metadata = unpack(redis.call('MGET', KEYS[1], KEYS[5]))
local millis = math.floor(now() / 1000)
if not value then
  return {millis, metadata or ''}
end
if ARGV[1] ~= '0' then
  redis.call('PEXPIRE', KEYS[1], ARGV[1])
  lastAtLeast(KEYS[5], ARGV[1])
end
return {millis, metadata or '', value, redis.call('PTTL', KEYS[1])}
