-- Fails unless the server runs our scripts and takes our writes. A full Redis passes.
-- KEYS  one that is never written; none on a Cluster node without slots
-- Reply {}
if KEYS[1] then
  redis.call('UNLINK', KEYS[1])
end
return {}
