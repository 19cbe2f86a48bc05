package io.github.stampede.internal.tenant;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/** A TTL function under {@code enableTimeToIdle()}, where each read starts its time anew. */
public record IdleFunction(TtlFunction function) implements TtlFunction {
  @Override
  public Duration getTimeToLive(Object key, @Nullable Object value) {
    return function.getTimeToLive(key, value);
  }
}
