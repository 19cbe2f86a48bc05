-- Reads a tag's token, creating it if absent.
-- KEYS  tag
-- ARGV  random seed, least life in ms
-- Reply {token}
local token = redis.call('MGET', KEYS[1])[1]
if isToken(token) then
  lastAtLeast(KEYS[1], ARGV[2])
else
  token = newToken(ARGV[1], now())
  redis.call('SET', KEYS[1], token, 'PX', ARGV[2])
end
return {token}
