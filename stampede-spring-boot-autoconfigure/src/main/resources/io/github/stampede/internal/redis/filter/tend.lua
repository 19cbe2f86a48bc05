-- Takes or renews the keeper's lease, and with it the filter's life.
-- KEYS  filter, keeper
-- ARGV  token, lease in ms, the filter's life in ms
-- Reply {NONE} another is the keeper | {BUILD} the filter must be built | {KEEP} it is in use
local holder = holderOf(redis.call('MGET', KEYS[2])[1])
if holder == ARGV[1] then
  redis.call('PEXPIRE', KEYS[2], ARGV[2]) -- Unlike SET, this works on a full Redis.
elseif holder and redis.call('PTTL', KEYS[2]) >= 0 then
  return {'NONE'}
else
  redis.call('SET', KEYS[2], ARGV[1], 'PX', ARGV[2])
end
redis.call('PEXPIRE', KEYS[1], ARGV[3])
local filter = filterAt(KEYS[1])
return {filter and filter.finished and 'KEEP' or 'BUILD'}
