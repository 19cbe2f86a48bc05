-- Reads an entry and, in the same step, lists the slot that it will be copied to.
-- KEYS  entry, the list of copies
-- ARGV  slot, how long to list it in ms
-- Reply {entry, time in us} | {} if there is no entry, or Redis is full
local entry = redis.call('MGET', KEYS[1])[1]
if not entry then
  return {}
end
local time = now()
local millis = math.floor(time / 1000)
if failed(redis.pcall('ZCARD', KEYS[2])) then
  redis.call('UNLINK', KEYS[2])
end
if full or failed(redis.pcall('ZADD', KEYS[2], digits(millis + ARGV[2]), ARGV[1])) then
  return {}
end
redis.call('ZREMRANGEBYSCORE', KEYS[2], '-inf', digits(millis))
lastAtLeast(KEYS[2], ARGV[2])
return {entry, time}
