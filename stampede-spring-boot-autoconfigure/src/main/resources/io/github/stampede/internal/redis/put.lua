-- Evicts a key, then writes its entry.
-- KEYS  entry, lease, fence, backoff, list of copies, eviction time
-- ARGV  eviction memory in ms, channel, message, draft, lifetime in ms or 0,
--       1 if there is a stamp, stamp, deadline in us
-- Reply {1} done, or only evicted as Redis is full | {0} another entry is there | {-1} late: evicted
--       Unless it is 0, the slots of the entry's copies follow.
if ARGV[6] == '1' and differs(KEYS[1], ARGV[7]) then
  return {0}
end
local time = now()
local late = time > tonumber(ARGV[8])
-- The write comes before any deletion, since a full Redis refuses only a script's first write.
local bytes = entryHead(math.floor(time / 1000)) .. ARGV[4]
if late or failed(setEntry(KEYS[1], bytes, tonumber(ARGV[5]))) then
  redis.call('UNLINK', KEYS[1])
end
local metNoLoad = redis.call('UNLINK', KEYS[2], KEYS[3], KEYS[4]) == 0
redis.call('SET', KEYS[6], digits(time), 'PX', ARGV[1])
publish(ARGV[2], ARGV[3], metNoLoad)
return withUnsent(withCopies({late and -1 or 1}, KEYS[5]))
