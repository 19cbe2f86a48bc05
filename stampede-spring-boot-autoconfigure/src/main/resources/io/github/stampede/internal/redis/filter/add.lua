-- Adds a key to the filter, finished or not. A filter that cannot take it is dropped, which a full
-- Redis allows. A bit that is set already is not written, so a known key never causes a drop.
-- KEYS  filter
-- ARGV  the key's two hashes: start, step
-- Reply {1}
local filter = filterAt(KEYS[1])
local added = filter and everyBit(filter, ARGV[1], ARGV[2], function(offset)
  return redis.call('GETBIT', KEYS[1], offset) == 1
    or not failed(redis.pcall('SETBIT', KEYS[1], offset, 1))
end)
if not added then
  -- This also covers a filter in a later format, which another node may be reading.
  redis.call('UNLINK', KEYS[1])
end
return {1}
