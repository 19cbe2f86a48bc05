-- Takes one record out of an entry, if the fence is unchanged.
-- KEYS  entry, fence
-- ARGV  fence, the record's id
-- Reply {1} if the record was removed, else {0}
local HEADER, ID = 26, 10
local entry, fence = unpack(redis.call('MGET', KEYS[1], KEYS[2]))
if fence ~= ARGV[1] or not entry then
  return {0}
end
local at = 2
while at + HEADER - 1 <= #entry do
  local after = at + HEADER + struct.unpack('>I4', entry, at + ID)
  if string.sub(entry, at, at + ID - 1) == ARGV[2] then
    local rest = string.sub(entry, 1, at - 1) .. string.sub(entry, after)
    -- A full Redis may refuse the shorter entry, and then all of it goes.
    if #rest == 1 or failed(redis.pcall('SET', KEYS[1], rest, 'KEEPTTL')) then
      redis.call('UNLINK', KEYS[1])
    end
    return {1}
  end
  at = after
end
return {0}
