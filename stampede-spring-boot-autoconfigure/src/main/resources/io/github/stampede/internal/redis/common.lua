-- Put before every other script. Any key may hold a foreign type or foreign bytes, which count as
-- nothing: MGET gives false for another type, and SET replaces it.

-- Lua would write a large number with an exponent.
local function digits(number)
  return string.format('%.0f', number)
end

local function failed(reply)
  return type(reply) == 'table' and reply.err ~= nil
end

-- A full Redis refuses only a script's first write. If millisByExpiry made that write, its error is
-- kept here, and the script must treat it as the reply to its own first write.
local full

-- Redis's clock in milliseconds, without TIME: sets a key to expire at a fixed time far ahead, and
-- subtracts its PTTL from that. The key is then left as it was, or absent if it was absent.
local function millisByExpiry(key)
  local FAR, left = 2 ^ 42, redis.call('PTTL', key)
  local created = redis.pcall('SET', key, '', 'NX')
  if failed(created) then
    full = created
    redis.call('PEXPIREAT', key, digits(FAR))
    redis.call('SET', key, '', 'NX')
  end
  redis.call('PEXPIREAT', key, digits(FAR))
  local millis = FAR - redis.call('PTTL', key)
  if left == -1 then
    redis.call('PERSIST', key)
  else
    redis.call('PEXPIREAT', key, digits(millis + left))
  end
  return millis
end

-- Redis's clock in microseconds, and by how many that result may be too high. Some services refuse
-- TIME in a script.
local function now()
  local time = redis.pcall('TIME')
  if failed(time) then
    return millisByExpiry(KEYS[#KEYS]) * 1000 + 999, 999
  end
  return time[1] * 1000000 + time[2], 0
end

-- The channels and messages that this script was not allowed to publish.
local unsent = {}

-- Publishes a notice on the database's channel, and on the narrower one that most nodes listen to.
-- An eviction that met no load concerns only the nodes that follow its cache, for any tenant.
local function publish(channel, message, metNoLoad)
  local cache = metNoLoad and string.match(message, '^evicted ([^:]*):')
  local narrower = cache and ':cache:' .. string.gsub(cache, '%%1F.*', '') or ':all'
  for _, name in ipairs({channel, channel .. narrower}) do
    if failed(redis.pcall('PUBLISH', name, message)) then
      unsent[#unsent + 1] = name
      unsent[#unsent + 1] = message
    end
  end
end

-- The reply of a script that publishes. Anything unsent goes last, for the node to publish itself.
local function withUnsent(reply)
  if #unsent > 0 and not failed(reply) then
    reply[#reply + 1] = unsent
  end
  return reply
end

-- Sixteen hex digits. The time makes them differ when one command runs twice.
local function newToken(seed, time)
  return '1' .. string.sub(redis.sha1hex(seed .. ':' .. digits(time)), 1, 15)
end

local function isToken(value)
  return value and #value == 16 and string.find(value, '^1[0-9a-f]+$') ~= nil
end

-- The token that holds a lease, and whether another load waits for it.
local function holderOf(lease)
  local token, mark = string.match(lease or '', '^(%-?%d+)(!?)$')
  return token, mark == '!'
end

-- Extends a key's expiry, but never shortens it. A key that has none is given one.
local function lastAtLeast(key, millis)
  if redis.call('PTTL', key) < tonumber(millis) then
    redis.call('PEXPIRE', key, millis)
  end
end

-- Whether an entry exists that does not start with the stamp. An empty stamp matches no entry.
local function differs(key, stamp)
  local head = redis.pcall('GETRANGE', key, 0, math.max(#stamp - 1, 0))
  return type(head) == 'string' and head ~= '' and head ~= stamp
end

-- The format's version and the time of its first record.
local function entryHead(millis)
  return struct.pack('>BI2I4', 1, math.floor(millis / 4294967296), millis % 4294967296)
end

-- Returns the error of a full Redis instead of raising it. A lifetime of 0 ms means no expiry.
local function setEntry(key, bytes, lifetime)
  if full then
    return full
  elseif lifetime == 0 then
    return redis.pcall('SET', key, bytes)
  end
  return redis.pcall('SET', key, bytes, 'PX', digits(lifetime))
end

-- A backoff's key outlives the backoff by this much, to carry the count of failures.
local FAILURE_MEMORY = 60000
