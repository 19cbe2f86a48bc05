-- Gives up a permit or a place in the queue.
-- KEYS  permits, queue, places
-- ARGV  token, channel, message
-- Reply {}
for _, key in ipairs(KEYS) do
  if failed(redis.pcall('ZREM', key, ARGV[1])) then
    redis.call('UNLINK', key)
  end
end
if redis.call('ZCARD', KEYS[2]) > 0 then
  publish(ARGV[2], ARGV[3])
end
return withUnsent({})
