-- Tells how long a lease has left.
-- KEYS  lease
-- Reply {ms}, 0 if nobody holds it
if holderOf(redis.call('MGET', KEYS[1])[1]) then
  return {math.max(0, redis.call('PTTL', KEYS[1]))}
end
return {0}
