package io.github.stampede.internal.redis;

import java.time.Duration;

/**
 * How the store uses Redis.
 *
 * @param keyPrefix what every key and the channel start with
 * @param timeout how long a command may take, and how long a server may be silent
 * @param evictionMemory how long the time of an eviction is kept
 */
public record RedisSettings(String keyPrefix, Duration timeout, Duration evictionMemory) {

  public RedisSettings {
    if (timeout.toMillis() < 1) {
      throw new IllegalArgumentException(
          "stampede.redis.timeout is " + timeout + ". Set it to 1ms or more.");
    }
    if (evictionMemory.isNegative() || evictionMemory.isZero()) {
      throw new IllegalArgumentException(
          "Evictions would be remembered for " + evictionMemory + ". Set a positive load-timeout.");
    }
  }
}
