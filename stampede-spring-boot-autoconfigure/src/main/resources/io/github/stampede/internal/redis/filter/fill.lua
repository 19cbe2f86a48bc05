-- Merges a chunk of a build's bits with those that were added meanwhile. Chunks must follow on from
-- what is filled, so a failover that loses one cannot lead to a finished filter.
-- KEYS  filter
-- ARGV  the build's name, offset in bytes, chunk
-- Reply {1}, or {0} if the build has ended or has a gap
local filter, offset, chunk = filterAt(KEYS[1]), tonumber(ARGV[2]), ARGV[3]
if not filter or filter.build ~= ARGV[1] or offset > filter.filled then
  return {0}
end
if offset + #chunk <= filter.filled then
  return {1}
end

local added = redis.call('GETRANGE', KEYS[1], digits(HEADER + offset), digits(HEADER + offset + #chunk - 1))
-- Few bits were added, so only the bytes that are not zero (%Z) are merged one by one.
local parts, from = {}, 1
for at in string.gmatch(added, '()%Z') do
  parts[#parts + 1] = chunk:sub(from, at - 1) .. string.char(bit.bor(chunk:byte(at), added:byte(at)))
  from = at + 1
end
parts[#parts + 1] = chunk:sub(from)
redis.call('SETRANGE', KEYS[1], digits(HEADER + offset), table.concat(parts))
redis.call('SETRANGE', KEYS[1], FILLED_AT, string.format('%09d', offset + #chunk))
return {1}
