-- Reply {bytes} of the string at KEYS[1], or {0}
return {tonumber(redis.pcall('STRLEN', KEYS[1])) or 0}
