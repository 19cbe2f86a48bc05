-- Removes the filter, and so ends its build.
-- KEYS  filter
-- Reply {1}
redis.call('UNLINK', KEYS[1])
return {1}
