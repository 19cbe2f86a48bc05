-- Fails unless the server takes writes. A full Redis passes. KEYS: one that is never written.
redis.call('UNLINK', KEYS[1])
return redis.call('TIME')
