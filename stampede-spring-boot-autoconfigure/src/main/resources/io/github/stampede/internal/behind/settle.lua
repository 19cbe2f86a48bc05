-- Records what became of the puts that were taken, and frees the lease.
-- ARGV  token, then for each put: entry version, key id, version, outcome, reason
-- Reply {1} | {0} the lease was lost
allowWhenFull()
local time = now()

if redis.call('HGET', STATE, 'holder') ~= ARGV[1] then
  -- This writer may have overwritten what its successor wrote, which is therefore written again.
  for i = 2, #ARGV, 5 do
    local id = ARGV[i + 1]
    local version, put = split(redis.call('HGET', PENDING, id) or redis.call('HGET', DOUBTED, id))
    if version and version > tonumber(ARGV[i + 2]) then
      setPending(id, newVersion(time), put)
    end
  end
  return {0}
end

-- A flush that began during the write also waits for the puts that were made meanwhile.
local flushWaits = stateOf('flush') > stateOf('taken')
for i = 2, #ARGV, 5 do
  local entry, id, outcome = entryId(tonumber(ARGV[i])), ARGV[i + 1], ARGV[i + 3]
  local record = redis.call('HGET', PENDING, id)
  local version, put = split(record)
  if outcome == 'RETRY' then
    -- It keeps its place.
  elseif version and version ~= tonumber(ARGV[i + 2]) then
    if not flushWaits then
      enqueue(id, newVersion(time))
      redis.call('XDEL', QUEUE, entry)
    end
  else
    if version and outcome == 'REJECTED' then
      redis.call('HSET', DEAD, id, digits(version) .. ':' .. ARGV[i + 4] .. '\n' .. put)
    elseif version and redis.call('HEXISTS', DOUBTED, id) == 1 then
      redis.call('HSET', DOUBTED, id, record)
    end
    redis.call('HDEL', PENDING, id)
    redis.call('XDEL', QUEUE, entry)
  end
end
redis.call('HDEL', STATE, 'holder', 'until', 'batch', 'taken')
return {1}
