-- Runs a command without keys, for a client whose own form of it can't be pipelined.
-- ARGV  the command and its arguments
-- Reply {the command's reply}
return {redis.call(unpack(ARGV))}
