-- Sets when an entry expires, unless it has been written since it was read.
-- KEYS  entry
-- ARGV  stamp, life in ms
-- Reply {1} if that entry was there, else {0}
if differs(KEYS[1], ARGV[1]) then
  return {0}
end
return {redis.call('PEXPIRE', KEYS[1], ARGV[2])}
