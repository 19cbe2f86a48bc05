-- Describes the partition.
-- ARGV  1 to make all that is pending due now
-- Reply {pending keys, dead letters, last version, oldest entry's version or 0, its age in us,
--        version up to which a flush is asked for}
local time = now()
local pending = redis.call('HLEN', PENDING)
if redis.call('XLEN', QUEUE) < pending then
  -- Somebody deleted the stream. A put of a key that is pending would never add it again.
  allowWhenFull()
  for _, id in ipairs(redis.call('HKEYS', PENDING)) do
    enqueue(id, newVersion(time))
  end
end
local first = redis.call('XRANGE', QUEUE, '-', '+', 'COUNT', 1)[1]
local oldest = first and versionOfEntry(first[1]) or 0
local last = stateOf('version')
if first and ARGV[1] == '1' then
  allowWhenFull()
  redis.call('HSET', STATE, 'flush', digits(last))
end
return {
  pending, redis.call('HLEN', DEAD), last, oldest, first and math.max(0, time - oldest) or 0,
  stateOf('flush')
}
