-- Removes dead letters, unless a later put has replaced them.
-- ARGV  REPLAY to make them pending again or DISCARD, then for each: key id, version
-- Reply {how many were removed}
allowWhenFull()
local time, removed = now(), 0
for i = 2, #ARGV, 2 do
  local id = ARGV[i]
  local version, rest = split(redis.call('HGET', DEAD, id))
  if version == tonumber(ARGV[i + 1]) then
    if ARGV[1] == 'REPLAY' then
      setPending(id, newVersion(time), string.match(rest, '\n(.*)$'))
    end
    removed = removed + redis.call('HDEL', DEAD, id)
  end
end
return {removed}
