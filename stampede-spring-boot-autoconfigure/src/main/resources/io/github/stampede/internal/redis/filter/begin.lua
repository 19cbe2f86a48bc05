-- Replaces the filter with an empty, unfinished one. The build is named here and not by the caller:
-- if this runs again it wipes bits, and the first build must then be unable to finish.
-- KEYS  filter, keeper
-- ARGV  token, size in bytes, number of hashes, the filter's life in ms
-- Reply {the build's name}, or {} if the token is not the keeper
if redis.call('MGET', KEYS[2])[1] ~= ARGV[1] then
  return {}
end
local build = newToken(ARGV[1], now())
local header = string.format('1%09d%02d%09d', ARGV[2], ARGV[3], 0) .. build
redis.call('SET', KEYS[1], header, 'PX', ARGV[4])
redis.call('SETRANGE', KEYS[1], digits(HEADER + ARGV[2] - 1), '\0')
return {build}
