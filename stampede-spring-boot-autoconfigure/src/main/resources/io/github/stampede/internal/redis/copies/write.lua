-- Writes a copy in the place of its claim, unless an eviction has deleted that.
-- KEYS  copy
-- ARGV  claim, bytes
-- Reply {1} if it was written, else {0}
if redis.call('MGET', KEYS[1])[1] ~= ARGV[1] then
  return {0}
end
return {failed(redis.pcall('SET', KEYS[1], ARGV[2], 'KEEPTTL', 'XX')) and 0 or 1}
