-- Extends a load's fence, and its lease if it still owns one.
-- KEYS  lease, fence
-- ARGV  token, fence, lease in ms
-- Reply {1} if the fence is unchanged, else {0}
local lease, fence = unpack(redis.call('MGET', KEYS[1], KEYS[2]))
if fence ~= ARGV[2] then
  return {0}
end
lastAtLeast(KEYS[2], ARGV[3])
if holderOf(lease) == ARGV[1] then
  lastAtLeast(KEYS[1], ARGV[3])
end
return {1}
