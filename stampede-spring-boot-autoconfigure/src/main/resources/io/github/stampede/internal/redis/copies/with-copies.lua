-- The members of an entry's list of copies, or nothing if that key holds another type.
local function membersOf(list)
  local members = redis.pcall('ZRANGE', list, 0, -1)
  if not failed(members) then
    return members
  elseif not string.find(members.err, 'WRONGTYPE', 1, true) then
    return redis.call('ZRANGE', list, 0, -1) -- Raises the refusal, which is not an empty list.
  end
end

-- Adds to a reply the slots that may hold a copy of an entry, given the entry's list of copies.
local function withCopies(reply, list)
  -- A cache without copies needs no right to sorted sets.
  local members = redis.call('PTTL', list) ~= -2 and membersOf(list)
  for _, member in ipairs(members or {}) do
    local slot = #member <= 5 and tonumber(string.match(member, '^%d+$') or '')
    if slot and slot < 16384 then
      reply[#reply + 1] = slot
    end
  end
  return reply
end

