-- Reserves the place of a copy. The copy keeps this expiry, and an eviction deletes either.
-- KEYS  copy
-- ARGV  a random seed, life in ms
-- Reply {claim, time in us} | {} if the place is taken, or Redis is full
local time, ahead = now()
local claim = newToken(ARGV[1], time)
local reply = not full and redis.pcall('SET', KEYS[1], claim, 'NX', 'PX', ARGV[2])
if not reply or failed(reply) then
  return {}
end
return {claim, time - ahead}
