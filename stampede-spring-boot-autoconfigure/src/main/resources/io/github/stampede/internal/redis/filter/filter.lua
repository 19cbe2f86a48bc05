-- Put before each script of the filter. A filter is one string, a header and then the bits, so
-- Redis can only evict the whole of it. The header's digits are the format (1), the size in bytes
-- (9), the number of hashes (2), the bytes filled so far (9) and the name of the build (16).
local HEADER = 37
local FILLED_AT = 12

-- The header, or nil if the key holds anything else.
local function filterAt(key)
  local head = redis.pcall('GETRANGE', key, 0, HEADER - 1)
  if type(head) ~= 'string' or #head ~= HEADER or not string.find(head, '^1' .. ('%d'):rep(20)) then
    return nil
  end
  local filter = {
    bytes = tonumber(head:sub(2, 10)),
    hashes = tonumber(head:sub(11, 12)),
    filled = tonumber(head:sub(13, 21)),
    build = head:sub(22),
  }
  if filter.bytes == 0 or redis.call('STRLEN', key) ~= HEADER + filter.bytes then
    return nil
  end
  filter.finished = filter.filled == filter.bytes
  return filter
end

-- Whether test holds at each of a key's bit offsets, which are those of KeyHashes.positions.
local function everyBit(filter, start, step, test)
  local bits = filter.bytes * 8
  local at, stride = tonumber(start) % bits, tonumber(step) % bits
  for i = 1, filter.hashes do
    if not test(digits(HEADER * 8 + at)) then
      return false
    end
    at, stride = (at + stride) % bits, (stride + i) % bits
  end
  return true
end

