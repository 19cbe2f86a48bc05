-- Asks to load one key.
-- KEYS  entry, lease, fence, backoff
-- ARGV  token, lease in ms, MISS | REFRESH | FENCE, 1 if there is a stamp, stamp, deadline in us
-- Reply {0, fence, failures} granted | {1} changed | {2, ms} busy | {3, ms} backing off | {-1} late
local token, life, kind = ARGV[1], ARGV[2], ARGV[3]
local time = now()
if time > tonumber(ARGV[6]) then
  return {-1}
end
if ARGV[4] == '1' and differs(KEYS[1], ARGV[5]) then
  return {1}
end

local lease, fence, backoff = unpack(redis.call('MGET', KEYS[2], KEYS[3], KEYS[4]))
local failures = backoff and #backoff <= 10 and tonumber(string.match(backoff, '^%d+$') or '')
if failures and kind == 'REFRESH' then
  local left = redis.call('PTTL', KEYS[4]) - FAILURE_MEMORY
  if left > 0 then
    return {3, left}
  end
end

if full then
  return full
end
if kind ~= 'FENCE' then
  local holder, awaited = holderOf(lease)
  if holder and holder ~= token then
    local left = redis.call('PTTL', KEYS[2])
    if left >= 0 then
      if not awaited then
        -- The mark tells the holder's fill that another node waits for its message.
        redis.call('SET', KEYS[2], holder .. '!', 'KEEPTTL')
      end
      return {2, left}
    end
  end
  -- A full Redis refuses only a script's first write, so that write is one that takes memory.
  redis.call('SET', KEYS[2], holder == token and lease or token, 'PX', life)
end

if isToken(fence) then
  lastAtLeast(KEYS[3], life)
else
  fence = newToken(token, time)
  redis.call('SET', KEYS[3], fence, 'PX', life)
end
return {0, fence, failures or 0}
