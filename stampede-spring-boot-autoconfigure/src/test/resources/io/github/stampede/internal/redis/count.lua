-- Adds to two counters.
-- KEYS  two counters
-- ARGV  amount
-- Reply {first, second}
return {redis.call('INCRBY', KEYS[1], ARGV[1]), redis.call('INCRBY', KEYS[2], ARGV[1])}
