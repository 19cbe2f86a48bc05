-- Removes keys and leaves the time behind. It deletes first, so a full Redis lets it finish.
-- KEYS  what is evicted, any that go with it, and last the eviction time; or that last key alone
-- ARGV  eviction memory in ms, channel, message or nothing to publish none
-- Reply {1} if the first key existed, else {0}
local existed = redis.call('UNLINK', KEYS[1])
if #KEYS > 2 then
  redis.call('UNLINK', unpack(KEYS, 2, #KEYS - 1))
end
redis.call('SET', KEYS[#KEYS], digits(now()), 'PX', ARGV[1])
if ARGV[3] then
  publish(ARGV[2], ARGV[3])
end
return {existed}
