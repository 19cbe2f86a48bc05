-- Lists the caches that are off.
-- KEYS  switches
-- Reply {cache, ...}
local caches = redis.pcall('SMEMBERS', KEYS[1])
if failed(caches) and string.find(caches.err, 'WRONGTYPE') then
  return {}
end
return caches
