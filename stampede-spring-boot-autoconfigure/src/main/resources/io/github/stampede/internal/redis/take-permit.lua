-- Takes or extends one of a cache's permits, in the order of the queue.
-- KEYS  permits (token by expiry), queue (token by arrival), places (queued token by expiry)
-- ARGV  token, limit, life in ms, QUEUE | LEAVE
-- Reply {1} if the token holds a permit, else {0}
local permits, queue, places = KEYS[1], KEYS[2], KEYS[3]
local token, life = ARGV[1], ARGV[3]
local millis = math.floor(now() / 1000)

-- How many members a sorted set has. A key of another type is removed.
local function size(key)
  local count = redis.pcall('ZCARD', key)
  if failed(count) then
    redis.call('UNLINK', key)
    return 0
  end
  return count
end

local function leave(member)
  redis.call('ZREM', queue, member)
  redis.call('ZREM', places, member)
end

-- Gives the token a permit or a place for one more life.
local function hold(key)
  redis.call('ZADD', key, digits(millis + life), token)
  lastAtLeast(key, life)
end

local held = size(permits) - redis.call('ZREMRANGEBYSCORE', permits, '-inf', digits(millis))
if redis.call('ZSCORE', permits, token) then
  hold(permits)
  return {1}
end

local queued, rank = size(queue), false
if queued ~= size(places) then
  -- Redis dropped one of the pair, so no place would ever lapse. The waiters queue again.
  redis.call('UNLINK', queue, places)
  queued = 0
elseif queued > 0 then
  -- Removes the waiters whose places have lapsed.
  while queued > 0 do
    local oldest, expiry = unpack(redis.call('ZRANGE', places, 0, 0, 'WITHSCORES'))
    if tonumber(expiry) > millis then
      break
    end
    leave(oldest)
    queued = queued - 1
  end
  rank = redis.call('ZRANK', queue, token)
end

local granted = held + (rank or queued) < tonumber(ARGV[2])
if granted then
  hold(permits)
end
if granted or ARGV[4] == 'LEAVE' then
  if rank then
    leave(token)
  end
else
  if not rank then
    local last = redis.call('ZRANGE', queue, -1, -1, 'WITHSCORES')[2] or 0
    redis.call('ZADD', queue, digits(last + 1), token)
  end
  lastAtLeast(queue, life)
  hold(places)
end
return {granted and 1 or 0}
