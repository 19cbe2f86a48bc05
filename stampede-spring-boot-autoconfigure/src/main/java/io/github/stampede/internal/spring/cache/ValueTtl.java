package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.tenant.IdleFunction;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/**
 * Gives each value the lifetime that the application's functions ask for.
 *
 * @param function Spring's, whose TTL counts up to the policy's; null if there is none
 * @param expiry the one that was set in {@code StampedePolicy}; null if there is none
 */
record ValueTtl(
    @Nullable TtlFunction function,
    @Nullable Function<Object, @Nullable Object> expiry,
    Policy policy) {
  private static final Duration SHORTEST = Duration.ofMillis(1);

  ValueTtl(CacheMapping mapping, Policy policy) {
    this(mapping.ttl(), mapping.expiry(), policy);
  }

  Loaded.Value of(Object key, @Nullable Object value) {
    Loaded.Value timed = withTtl(key, value);
    return expiry == null || value == null
        ? timed
        : ExpiryTime.applyTo(timed, expiry.apply(value), "a StampedePolicy");
  }

  private Loaded.Value withTtl(Object key, @Nullable Object value) {
    if (function == null) {
      return new Loaded.Value(value);
    }
    Duration asked = function.getTimeToLive(key, value);
    Duration bounded =
        Collections.min(List.of(Policy.LONGEST, Collections.max(List.of(SHORTEST, asked))));
    if (function instanceof IdleFunction && asked.compareTo(Duration.ZERO) > 0) {
      return new Loaded.Value(value).idlingAfter(bounded);
    }
    Duration limit = value == null ? policy.nullTtl() : policy.ttl();
    if (RedisCacheFunctions.isConstant(function) && (asked.isNegative() || !limit.isZero())) {
      // A fixed TTL is only a default, and to Spring a negative one means no expiry.
      return new Loaded.Value(value);
    }
    boolean overLimit = !limit.isZero() && asked.compareTo(limit) > 0;
    return new Loaded.Value(value, asked.isZero() || overLimit ? null : bounded);
  }

  /**
   * A loader whose values have their TTLs.
   *
   * @param keys gives the key by which the user knows a typed key
   */
  Loader around(Loader loader, Function<TypedKey, Object> keys) {
    return function == null && expiry == null ? loader : new Timed(this, loader, keys);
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
      if (!(result instanceof Loaded.Value loaded)
          || (result.value() == null && !ttl.policy().cacheNulls())) {
        return result;
      }
      Loaded.Value timed = ttl.of(keys.apply(typedKey), result.value()).withTags(result.tags());
      return ExpiryTime.unlessPassed(ExpiryTime.applyTo(timed, loaded.expiresAt(), typedKey));
    }
  }
}
