-- Asks whether a key might exist.
-- KEYS  filter
-- ARGV  the key's two hashes: start, step
-- Reply {0} if a finished filter lacks the key, else {1}
local filter = filterAt(KEYS[1])
if not (filter and filter.finished) then
  return {1}
end
local found = everyBit(filter, ARGV[1], ARGV[2], function(offset)
  return redis.call('GETBIT', KEYS[1], offset) == 1
end)
return {found and 1 or 0}
