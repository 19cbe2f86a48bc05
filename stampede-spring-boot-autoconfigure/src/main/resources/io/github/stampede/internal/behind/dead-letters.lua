-- Reads a page of dead letters.
-- ARGV  cursor, which is 0 for the first page
-- Reply {next cursor or 0, key id, version, reason, put, ...}
local page = redis.call('HSCAN', DEAD, ARGV[1], 'COUNT', 100)
local reply = {page[1]}
for i = 1, #page[2], 2 do
  local version, rest = split(page[2][i + 1])
  local reason, put = string.match(rest or '', '^([^\n]*)\n(.*)$')
  if reason then
    for _, part in ipairs({page[2][i], version, reason, put}) do
      reply[#reply + 1] = part
    end
  end
end
return reply
