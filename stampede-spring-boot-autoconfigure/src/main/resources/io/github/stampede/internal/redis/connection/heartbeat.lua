-- Fails unless the server takes writes. A full Redis passes, as the first write takes no memory.
-- KEYS  the probe, whose one score is the time since which it has existed
-- Reply {time in us, by how many it may be ahead, the probe's time}
local HOUR = 3600000
redis.call('PEXPIRE', KEYS[1], HOUR)
local time, ahead = now()
local since = redis.pcall('ZSCORE', KEYS[1], 'since')
if not since or failed(since) then
  since = digits(time)
  if failed(redis.pcall('ZADD', KEYS[1], since, 'since')) then
    redis.call('UNLINK', KEYS[1])
  end
  redis.call('PEXPIRE', KEYS[1], HOUR)
end
return {time, ahead, tonumber(since)}
