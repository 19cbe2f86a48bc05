-- Fails unless the server takes writes. A full Redis passes, as the first write takes no memory.
-- KEYS  the probe, which holds the time since which it has existed
-- Reply {time in us, by how many it may be ahead, the probe's time}
local HOUR = 3600000
redis.call('PEXPIRE', KEYS[1], HOUR)
local time, ahead = now()
local since = redis.pcall('GETRANGE', KEYS[1], 0, 15)
if failed(since) or not string.find(since, '^%d+$') then
  since = digits(time)
  redis.call('SET', KEYS[1], since, 'PX', HOUR)
end
return {time, ahead, tonumber(since)}
