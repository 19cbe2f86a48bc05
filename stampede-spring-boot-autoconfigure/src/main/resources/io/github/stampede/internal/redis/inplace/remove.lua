-- Removes a value that the origin no longer gives, if the fence holds.
-- KEYS  as in inplace/common.lua
-- ARGV  fence
-- Reply {1} if it was removed, else {0}
local fence = redis.call('MGET', KEYS[3])[1]
if fence ~= ARGV[1] or not isToken(fence) then
  return {0}
end
return {math.min(1, redis.call('UNLINK', KEYS[1], KEYS[5], KEYS[6]))}
