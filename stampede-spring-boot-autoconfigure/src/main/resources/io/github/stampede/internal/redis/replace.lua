-- Evicts a key if its entry is still the one that was read, and may leave other bytes in its place.
-- KEYS  entry, lease, fence, backoff, list of copies, eviction time
-- ARGV  eviction memory in ms, channel, message, stamp, the new entry or '', its longest life in ms
-- Reply {1, then the slots of the entry's copies} done
--       {0} there is another entry or none, and nothing was done
if redis.pcall('GETRANGE', KEYS[1], 0, #ARGV[4] - 1) ~= ARGV[4] then
  return {0}
end
local time, left, life = now(), redis.call('PTTL', KEYS[1]), tonumber(ARGV[6])
if left >= 0 then
  life = math.max(1, math.min(life, left))
end
if ARGV[5] == '' or failed(setEntry(KEYS[1], ARGV[5], life)) then
  redis.call('UNLINK', KEYS[1])
end
local metNoLoad = redis.call('UNLINK', KEYS[2], KEYS[3], KEYS[4]) == 0
redis.call('SET', KEYS[6], digits(time), 'PX', ARGV[1])
publish(ARGV[2], ARGV[3], metNoLoad)
return withUnsent(withCopies({1}, KEYS[5]))
