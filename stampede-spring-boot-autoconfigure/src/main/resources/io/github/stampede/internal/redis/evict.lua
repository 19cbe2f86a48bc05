-- Removes keys and leaves the time behind. It deletes first, so a full Redis lets it finish.
-- KEYS  one of three lists. The last key is always the one for the eviction time.
--       For an entry: entry, list of copies (it stays), any other parts, backoff, lease, fence, time
--       For a tag: token, time
--       To remove nothing: time
-- ARGV  how long to keep the time in ms, then the channel and the message if there is a notice
-- Reply {1} if the first key existed, else {0}; then the slots of an entry's copies
local existed, metNoLoad = 0, false
if #KEYS == 1 then
  -- A first write that takes no memory, so that a full Redis allows the SET below. UNLINK would not
  -- do: a key that is deleted from a slot that is being moved can't be set again.
  redis.call('PEXPIRE', KEYS[1], ARGV[1])
else
  existed = redis.call('UNLINK', KEYS[1])
end
if #KEYS > 2 then
  redis.call('UNLINK', unpack(KEYS, 3, #KEYS - 3))
  metNoLoad = redis.call('UNLINK', KEYS[#KEYS - 2], KEYS[#KEYS - 1]) == 0
end
redis.call('SET', KEYS[#KEYS], digits(now()), 'PX', ARGV[1])
if ARGV[3] then
  publish(ARGV[2], ARGV[3], metNoLoad)
end
return withUnsent(#KEYS > 2 and withCopies({existed}, KEYS[2]) or {existed})
