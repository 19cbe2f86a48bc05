package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/**
 * Gives each value the TTL that the application's function asks for, up to the policy's.
 *
 * @param function null if the policy alone decides
 */
record ValueTtl(@Nullable TtlFunction function, Policy policy) {
  private static final Duration SHORTEST = Duration.ofMillis(1);

  Loaded.Value of(Object key, @Nullable Object value) {
    if (function == null) {
      return new Loaded.Value(value);
    }
    Duration asked = function.getTimeToLive(key, value);
    Duration limit = value == null ? policy.nullTtl() : policy.ttl();
    if (RedisCacheFunctions.isConstant(function) && (asked.isNegative() || !limit.isZero())) {
      // A fixed TTL is only a default, and to Spring a negative one means no expiry.
      return new Loaded.Value(value);
    }
    if (asked.isZero() || (!limit.isZero() && asked.compareTo(limit) > 0)) {
      return new Loaded.Value(value);
    }
    if (asked.compareTo(Policy.LONGEST) > 0) {
      return new Loaded.Value(value, Policy.LONGEST);
    }
    return new Loaded.Value(value, asked.compareTo(SHORTEST) < 0 ? SHORTEST : asked);
  }

  /**
   * A loader whose values have their TTLs.
   *
   * @param keys gives the key by which the user knows a typed key
   */
  Loader around(Loader loader, Function<TypedKey, Object> keys) {
    return function == null ? loader : new Timed(this, loader, keys);
  }

  private record Timed(ValueTtl ttl, Loader loader, Function<TypedKey, Object> keys)
      implements Loader {
    @Override
    public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
        throws Throwable {
      return loader
          .load(caller, typedKeys)
          .thenApply(
              results ->
                  IntStream.range(0, results.size())
                      .mapToObj(i -> timed(typedKeys.get(i), results.get(i)))
                      .toList());
    }

    @Override
    public @Nullable Loader inBackground() {
      Loader background = loader.inBackground();
      return background == null ? null : new Timed(ttl, background, keys);
    }

    /** Spring shows the function no null that it will not store. */
    private Loaded timed(TypedKey typedKey, Loaded result) {
      return result instanceof Loaded.Value && (result.value() != null || ttl.policy().cacheNulls())
          ? ttl.of(keys.apply(typedKey), result.value()).withTags(result.tags())
          : result;
    }
  }
}
