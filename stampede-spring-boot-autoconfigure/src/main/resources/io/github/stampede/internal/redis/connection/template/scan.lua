-- SCAN on the primary of KEYS[1], with its arguments and reply. A cursor means nothing after a
-- restart or a failover, so each carries the id of the server that gave it, if INFO is allowed.
local info = redis.pcall('INFO', 'server')
local id = type(info) == 'string' and string.match(info, 'run_id:(%w+)') or ''
local cursor, from = string.match(ARGV[1], '^(%d+)@?(%w*)$')
if cursor ~= '0' and from ~= id then
  return redis.error_reply('ERR the connection to Redis was remade while a cache was cleared')
end
local page = redis.call('SCAN', cursor, unpack(ARGV, 2))
return {page[1] == '0' and '0' or page[1] .. '@' .. id, page[2]}
