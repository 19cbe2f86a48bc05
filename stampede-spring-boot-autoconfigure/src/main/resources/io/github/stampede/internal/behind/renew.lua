-- Extends the lease.
-- ARGV  token, lease in ms
-- Reply {1} | {0} it is another's, or has ended
if redis.call('HGET', STATE, 'holder') ~= ARGV[1] then
  return {0}
end
allowWhenFull()
redis.call('HSET', STATE, 'until', digits(now() + ARGV[2] * 1000))
return {1}
