-- Adds to a reply the slots that may hold a copy of an entry, given the entry's list of copies.
local function withCopies(reply, list)
  for _, member in ipairs(redis.pcall('ZRANGE', list, 0, -1)) do
    local slot = #member <= 5 and tonumber(string.match(member, '^%d+$') or '')
    if slot and slot < 16384 then
      reply[#reply + 1] = slot
    end
  end
  return reply
end

