-- Put before each script of a partition. A script is given these keys, in this order.
local QUEUE = KEYS[1] -- A stream with an entry for each pending key. Its id is a version.
local PENDING = KEYS[2] -- A hash from a key's id to "version:put".
local DEAD = KEYS[3] -- A hash from a key's id to "version:reason\nput".
-- A hash of the keys that a writer had in hand when it lost its lease. Each holds what was written
-- for it since, to be written again should that writer turn out to have overwritten it.
local DOUBTED = KEYS[4]
-- A hash: the last `version`, the version up to which a `flush` is asked for, and the lease.
-- The lease is here, and not in a key that expires, so that no volatile-* policy can drop it.
local STATE = KEYS[5]

local function stateOf(name)
  return tonumber(redis.call('HGET', STATE, name)) or 0
end

-- Microseconds of Redis's clock, so that versions keep rising after Redis has lost its data.
local function nextVersion(time)
  return math.max(stateOf('version') + 1, time)
end

local function newVersion(time)
  local version = nextVersion(time)
  redis.call('HSET', STATE, 'version', digits(version))
  return version
end

local function entryId(version)
  return digits(math.floor(version / 1000)) .. '-' .. digits(version % 1000)
end

local function versionOfEntry(id)
  local millis, micros = string.match(id, '^(%d+)%-(%d+)$')
  return millis * 1000 + micros
end

local function enqueue(id, version)
  redis.call('XADD', QUEUE, entryId(version), 'key', id)
end

-- The version of a record, and all that follows it. A missing or foreign record has no version.
local function split(record)
  local version, rest = string.match(record or '', '^(%d+):()')
  return tonumber(version), rest and string.sub(record, rest)
end

-- Gives 1 if the key was not pending before, and otherwise 0.
local function setPending(id, version, put)
  local added = redis.call('HSET', PENDING, id, digits(version) .. ':' .. put)
  if added == 1 then
    enqueue(id, version)
  end
  return added
end

-- A full Redis refuses a script's first write, unless that frees memory. Writers must go on then.
local function allowWhenFull()
  redis.call('HDEL', STATE, '')
end

