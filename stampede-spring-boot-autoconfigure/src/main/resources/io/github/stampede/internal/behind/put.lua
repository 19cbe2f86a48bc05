-- Makes a put its key's pending one, in place of an earlier put or a dead letter.
-- ARGV  key id, put, most keys that the partition may hold, deadline in us
-- Reply {1, keys} | {0, keys} no room for another key | {2, keys} Redis is full | {-1} late
local id = ARGV[1]
local time = now()
if time > tonumber(ARGV[4]) then
  return {-1}
end
local keys = redis.call('HLEN', PENDING) + redis.call('HLEN', DEAD)
if keys >= tonumber(ARGV[3])
    and redis.call('HEXISTS', PENDING, id) + redis.call('HEXISTS', DEAD, id) == 0 then
  return {0, keys}
end
local version = nextVersion(time)
local refusal = full or redis.pcall('HSET', STATE, 'version', digits(version))
if failed(refusal) then
  return string.find(refusal.err, 'OOM') and {2, keys} or refusal
end
local added = setPending(id, version, ARGV[2])
return {1, keys + added - redis.call('HDEL', DEAD, id)}
