-- Reads pending puts.
-- ARGV  key ids
-- Reply {put or '', ...}
local puts = {}
for i, id in ipairs(ARGV) do
  local _, put = split(redis.call('HGET', PENDING, id))
  puts[i] = put or ''
end
return puts
