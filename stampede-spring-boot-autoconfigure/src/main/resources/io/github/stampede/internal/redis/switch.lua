-- Turns a cache off or on. It removes first, so a full Redis lets it finish.
-- KEYS  switches
-- ARGV  cache, OFF | ON, channel, message
-- Reply {}
if failed(redis.pcall('SREM', KEYS[1], ARGV[1])) then
  redis.call('UNLINK', KEYS[1])
end
if ARGV[2] == 'OFF' then
  redis.call('SADD', KEYS[1], ARGV[1])
end
publish(ARGV[3], ARGV[4])
return withUnsent({})
