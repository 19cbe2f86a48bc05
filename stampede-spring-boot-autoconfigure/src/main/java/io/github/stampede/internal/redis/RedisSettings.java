package io.github.stampede.internal.redis;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * How the store uses Redis.
 *
 * @param keyPrefix what every key and the channel start with
 * @param timeout how long a command may take, and how long a server may be silent
 * @param evictionMemory how long the time of this node's evictions is kept
 */
public record RedisSettings(String keyPrefix, Duration timeout, Duration evictionMemory) {

  /** The least that any node keeps the time of an eviction, whatever its settings. */
  public static final Duration LEAST_EVICTION_MEMORY = Duration.ofSeconds(30);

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

  /** How far back the absence of an eviction's time proves that no node evicted. */
  Duration sharedEvictionMemory() {
    return Collections.min(List.of(evictionMemory, LEAST_EVICTION_MEMORY));
  }
}
