-- Writes a load's result if its fence is unchanged, and releases its lease.
-- KEYS  entry, lease, fence, backoff
-- ARGV  token, fence, draft, lifetime in ms or 0, channel, message, then the ids of records to keep
--       The draft is the record without its time, which this script adds.
-- Reply {time in ms} written | {-1} fenced off | the error of a full Redis
local HEADER, ID, MAX_KEPT = 26, 10, 3

-- The records of the present entry whose ids are listed. StoredRecord describes their bytes.
local function keptRecords()
  local kept = {}
  local old = #ARGV > 6 and redis.pcall('GET', KEYS[1])
  if type(old) ~= 'string' or string.byte(old) ~= 1 then
    return kept
  end
  local wanted = {}
  for i = 7, #ARGV do
    wanted[ARGV[i]] = true
  end
  local at = 2
  for _ = 0, MAX_KEPT do
    if at + HEADER - 1 > #old then
      break
    end
    local last = at + HEADER - 1 + struct.unpack('>I4', old, at + ID)
    if last <= #old and #kept < MAX_KEPT and wanted[string.sub(old, at, at + ID - 1)] then
      kept[#kept + 1] = string.sub(old, at, last)
    end
    at = last + 1
  end
  return kept
end

local lease, fence = unpack(redis.call('MGET', KEYS[2], KEYS[3]))

-- The usual fill: nobody waits, no other record stays, and the entry expires. The code below would do
-- the same, but without its tables and patterns a miss takes about a seventh less time in Redis.
if lease == ARGV[1] and fence == ARGV[2] and #ARGV == 6 and ARGV[4] ~= '0' then
  local millis = math.floor(now() / 1000)
  local reply = full or redis.pcall('SET', KEYS[1], entryHead(millis) .. ARGV[3], 'PX', ARGV[4])
  if failed(reply) then
    redis.call('UNLINK', KEYS[2])
    return reply
  end
  redis.call('UNLINK', KEYS[2], KEYS[3], KEYS[4])
  return {millis}
end

local holder, awaited = holderOf(lease)
local owner = holder == ARGV[1]
local reply, written, toDelete = {-1}, false, {}

if fence == ARGV[2] then
  local kept, lifetime = keptRecords(), tonumber(ARGV[4])
  if #kept > 0 and lifetime > 0 then
    local before = redis.call('PTTL', KEYS[1])
    lifetime = before == -1 and 0 or math.max(lifetime, before)
  end
  local millis = math.floor(now() / 1000)
  -- The write comes before any deletion, since a full Redis refuses only a script's first write.
  reply = setEntry(KEYS[1], entryHead(millis) .. ARGV[3] .. table.concat(kept), lifetime)
  if not failed(reply) then
    reply, written, toDelete = {millis}, true, {KEYS[3], KEYS[4]}
  end
end

if owner then
  toDelete[#toDelete + 1] = KEYS[2]
end
if #toDelete > 0 then
  redis.call('UNLINK', unpack(toDelete))
end
if (owner and awaited) or (written and holder and not owner) then
  publish(ARGV[5], ARGV[6])
end
return withUnsent(reply)
