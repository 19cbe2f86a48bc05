-- Fails unless the server takes writes. A full Redis passes.
-- KEYS  one that is never written
-- Reply {time in us, by how many it may be ahead}
redis.call('UNLINK', KEYS[1])
return {now()}
