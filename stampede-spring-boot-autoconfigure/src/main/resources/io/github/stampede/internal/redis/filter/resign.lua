-- Gives up the keeper's lease, if the token holds it.
-- KEYS  filter, keeper
-- ARGV  token
-- Reply {1}
if redis.call('MGET', KEYS[2])[1] == ARGV[1] then
  redis.call('UNLINK', KEYS[2])
end
return {1}
