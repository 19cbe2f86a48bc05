-- Gives up a lease without writing.
-- KEYS  entry, lease, fence, backoff
-- ARGV  token, fence, backoff in ms or 0, failures, channel, message
-- Reply {1} if the fence is unchanged, else {0}
local lease, fence = unpack(redis.call('MGET', KEYS[2], KEYS[3]))
local holder, awaited = holderOf(lease)
if holder == ARGV[1] then
  redis.call('UNLINK', KEYS[2])
  if ARGV[3] ~= '0' then
    redis.call('SET', KEYS[4], ARGV[4], 'PX', digits(ARGV[3] + FAILURE_MEMORY))
  end
  if awaited then
    publish(ARGV[5], ARGV[6])
  end
end
return withUnsent({fence == ARGV[2] and isToken(fence) and 1 or 0})
