-- Put after the store's common.lua, in the scripts for a RedisCache that is protected in place.
-- The value's key belongs to the application, and code without the starter may write or delete it.
-- This redefines differs, newToken and isToken, so acquire.lua and release.lua serve both layouts.
-- KEYS  value, lease, fence, backoff, metadata, stale copy

-- The value's SHA-1, or '' if there is none.
local function digestOfValue()
  local value = redis.pcall('GET', KEYS[1])
  return type(value) == 'string' and redis.sha1hex(value) or ''
end

-- A version is the value's digest and the metadata's first bytes, as a refresh may change only those.
local function differs(_, version)
  local digest = digestOfValue()
  local head = redis.pcall('GETRANGE', KEYS[5], 0, 10)
  return digest ~= '' and digest .. (type(head) == 'string' and head or '') ~= version
end

-- Other code leaves the fence alone, so the fence records the value and when it will expire.
local randomToken = newToken
local function newToken(seed, time)
  local left = redis.call('PTTL', KEYS[1])
  local expiry = left < 0 and 0 or math.floor(time / 1000) + left - 1
  return randomToken(seed, time) .. ':' .. digestOfValue() .. ':' .. digits(expiry)
end

-- Whether this is a fence, and since it was made the value has stayed or has only expired.
local function isToken(fence)
  local digest, expiry = string.match(fence or '', '^1%x+:(%x*):(%d+)$')
  if not digest then
    return false
  end
  local current = digestOfValue()
  return current == digest or (current == '' and expiry ~= '0' and now() / 1000 >= tonumber(expiry))
end

-- Takes the first four of ARGV: value, TTL in ms or 0, draft of the metadata or '', its life in ms.
-- A full Redis refuses only a script's first write, so this comes before any deletion.
local function writeValue(millis)
  local value, ttl, draft, life = ARGV[1], tonumber(ARGV[2]), ARGV[3], tonumber(ARGV[4])
  local reply = setEntry(KEYS[1], value, ttl)
  if not failed(reply) then
    redis.call('UNLINK', KEYS[5], KEYS[6])
    if draft ~= '' then
      setEntry(KEYS[5], entryHead(millis) .. draft, life)
    end
    if ttl > 0 and life > ttl then
      setEntry(KEYS[6], value, life)
    end
  end
  return reply
end
