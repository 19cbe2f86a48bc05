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
-- It reads the list as an eviction does, so no copy is made that this node could not delete.
if not membersOf(KEYS[2]) then
  redis.call('UNLINK', KEYS[2])
end
local added = full or redis.pcall('ZADD', KEYS[2], digits(millis + ARGV[2]), ARGV[1])
if failed(added) then
  return string.find(added.err, 'OOM', 1, true) and {} or added
end
lastAtLeast(KEYS[2], ARGV[2])
redis.call('ZREMRANGEBYSCORE', KEYS[2], '-inf', digits(millis))
return {entry, time}
