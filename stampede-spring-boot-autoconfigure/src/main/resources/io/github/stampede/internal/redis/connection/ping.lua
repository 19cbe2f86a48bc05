-- Publishes ARGV[2] to the channel ARGV[1], and replies with the number of receivers.
return {redis.call('PUBLISH', ARGV[1], ARGV[2])}
