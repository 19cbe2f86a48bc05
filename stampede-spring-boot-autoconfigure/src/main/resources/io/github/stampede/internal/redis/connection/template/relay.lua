-- Runs the command in ARGV on the primary of KEYS[1]. The reply is always an array.
local reply = redis.call(unpack(ARGV))
return type(reply) == 'table' and reply or {reply}
