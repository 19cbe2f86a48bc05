-- Notes that a cache has copies, so that a sweep looks for them.
-- KEYS  the cache's mark
-- ARGV  life in ms
-- Reply {1} | {0} if Redis is full
return {failed(redis.pcall('SET', KEYS[1], '1', 'PX', ARGV[1])) and 0 or 1}
