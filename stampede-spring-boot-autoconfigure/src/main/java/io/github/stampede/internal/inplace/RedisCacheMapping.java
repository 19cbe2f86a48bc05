package io.github.stampede.internal.inplace;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.redis.InPlaceKeyNames;
import io.github.stampede.internal.spring.cache.CacheMapping;
import io.github.stampede.internal.tenant.CallScope;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.cache.CacheStatisticsCollector;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/**
 * The keys, bytes and TTLs of an application's {@link RedisCache}. Only a subclass can ask for
 * them.
 */
final class RedisCacheMapping extends RedisCache implements CacheMapping {
  private final Codec codec = new SerializerCodec();
  private final CacheStatisticsCollector statistics;

  RedisCacheMapping(RedisCache cache) {
    super(cache.getName(), cache.getNativeCache(), cache.getCacheConfiguration());
    this.statistics =
        Objects.requireNonNullElse(
            CacheInspection.fieldOf(cache.getNativeCache(), CacheStatisticsCollector.class),
            CacheStatisticsCollector.none());
  }

  /** The key prefix stands for the tenant, since it is what keeps tenants apart. */
  @Override
  public CallScope scope() {
    return new CallScope(TenantScope.of("", createCacheKey("")), "", List.of());
  }

  @Override
  public Key keyOf(CallScope scope, Object key) {
    try {
      return InPlaceKeyNames.keyOf(scope.cache(getName()), convertKey(key));
    } catch (IllegalStateException noText) {
      throw new IllegalArgumentException(noText.getMessage(), noText);
    }
  }

  /** The whole Redis key, for this thread's tenant. */
  String redisKeyOf(Object key) {
    return createCacheKey(key);
  }

  /** Zero if reads do not extend a value's life. */
  Duration timeToIdle() {
    return getCacheConfiguration().isTimeToIdleEnabled()
        ? CacheSettings.nearestTtl(ttl().getTimeToLive("", null))
        : Duration.ZERO;
  }

  @Override
  public Codec untyped() {
    return codec;
  }

  @Override
  public TtlFunction ttl() {
    return getCacheConfiguration().getTtlFunction();
  }

  @Override
  public boolean keepsWritesExact() {
    return true;
  }

  @Override
  public boolean hasOwnPrefix() {
    return true;
  }

  @Override
  public CacheStatisticsCollector statistics() {
    return statistics;
  }

  /**
   * Callers share a load only if their codecs are equal, and some managers make a cache for each
   * call.
   */
  private final class SerializerCodec implements Codec {
    private final Object serializer = getCacheConfiguration().getValueSerializationPair();

    @Override
    public int shape() {
      return UNTYPED;
    }

    @Override
    public Encoded encode(Object value) {
      try {
        return new Encoded(serializeCacheValue(value), false);
      } catch (RuntimeException e) {
        throw new UnstorableException(
            value.getClass(),
            "The cache's serializer cannot write a %s: %s"
                .formatted(
                    value.getClass().getName(), NestedExceptionUtils.getMostSpecificCause(e)));
      }
    }

    @Override
    public Decoded decode(byte[] bytes, int offset, int length) {
      Object value;
      try {
        value =
            deserializeCacheValue(
                length == bytes.length
                    ? bytes
                    : Arrays.copyOfRange(bytes, offset, offset + length));
      } catch (RuntimeException e) {
        throw new UnreadableException("the cache's serializer failed with " + e);
      }
      if (value == null || value instanceof NullValue) {
        throw new UnreadableException("the cache's serializer gave null");
      }
      return new Decoded(value, false);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof SerializerCodec that && serializer.equals(that.serializer);
    }

    @Override
    public int hashCode() {
      return serializer.hashCode();
    }
  }
}
