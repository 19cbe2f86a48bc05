-- Takes the lease and the next puts that are due. They stay in the partition until they are settled.
-- ARGV  token, lease in ms, delay in ms, most puts, most bytes, first and last entry version
-- Reply {entry version, key id, version, put, ...}, empty if none is due or the lease is another's
local DOUBT_MILLIS, MOST_DOUBTED = 3600000, 10000
local token = ARGV[1]
allowWhenFull()
local time = now()
local holder = redis.call('HGET', STATE, 'holder')
if holder and holder ~= token then
  if stateOf('until') > time then
    return {}
  end
  for id in string.gmatch(redis.call('HGET', STATE, 'batch') or '', '%S+') do
    if redis.call('HEXISTS', DOUBTED, id) == 0 then
      redis.call('HSET', DOUBTED, id, '')
    end
  end
  if redis.call('HLEN', DOUBTED) < MOST_DOUBTED or redis.call('PTTL', DOUBTED) == -1 then
    redis.call('PEXPIRE', DOUBTED, DOUBT_MILLIS)
  end
  redis.call('HDEL', STATE, 'holder', 'until', 'batch', 'taken')
end

local due = math.min(tonumber(ARGV[7]), math.max(time - ARGV[3] * 1000, stateOf('flush')))
local entries =
  redis.call('XRANGE', QUEUE, entryId(tonumber(ARGV[6])), entryId(math.max(0, due)), 'COUNT', ARGV[4])
local reply, ids, seen, bytes = {}, {}, {}, 0
for _, entry in ipairs(entries) do
  local id = entry[2][2]
  local version, put = split(redis.call('HGET', PENDING, id))
  if not version then
    redis.call('XDEL', QUEUE, entry[1])
    redis.call('HDEL', PENDING, id)
  elseif not seen[id] then
    seen[id] = true
    ids[#ids + 1] = id
    for _, part in ipairs({versionOfEntry(entry[1]), id, version, put}) do
      reply[#reply + 1] = part
    end
    bytes = bytes + #put
    if bytes >= tonumber(ARGV[5]) then
      break
    end
  end
end
if #ids > 0 then
  redis.call('HSET', STATE, 'holder', token, 'until', digits(time + ARGV[2] * 1000),
    'batch', table.concat(ids, ' '), 'taken', digits(stateOf('version')))
end
return reply
