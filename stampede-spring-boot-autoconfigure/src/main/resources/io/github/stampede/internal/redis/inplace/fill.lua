-- Writes a load's result if its fence holds, and releases its lease.
-- KEYS  as in inplace/common.lua
-- ARGV  the four of writeValue, token, fence, channel, message
-- Reply {time in ms} written | {-1} fenced off | the error of a full Redis
local lease, fence = unpack(redis.call('MGET', KEYS[2], KEYS[3]))
local holder, awaited = holderOf(lease)
local owner = holder == ARGV[5]
local reply, written = {-1}, false

if fence == ARGV[6] and isToken(fence) then
  local millis = math.floor(now() / 1000)
  reply = writeValue(millis)
  if not failed(reply) then
    reply, written = {millis}, true
    redis.call('UNLINK', KEYS[3], KEYS[4])
  end
end

if owner then
  redis.call('UNLINK', KEYS[2])
end
if (owner and awaited) or (written and holder and not owner) then
  publish(ARGV[7], ARGV[8])
end
return withUnsent(reply)
