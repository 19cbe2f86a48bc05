package io.github.stampede.internal.inplace;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.key.KeyText;
import io.github.stampede.internal.spring.cache.CacheMapping;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.data.redis.cache.RedisCache;

/**
 * Names the leases of a cache that stores its own values. Two keys with one name only wait for each
 * other, since no value is passed between their callers.
 */
final class DelegateMapping implements CacheMapping {
  private final String name;
  private final CallScope scope;
  private final @Nullable RedisCacheMapping redis;

  DelegateMapping(Cache cache, ProtectionLevel level) {
    Object storage = cache.getNativeCache();
    // Managers in a request's scope each have a cache of the name, and share nothing.
    boolean byIdentity =
        level == ProtectionLevel.NODE
            && storage != null
            && !(storage instanceof Cache)
            && isOfLibrary(cache);
    this.name = cache.getName();
    this.scope =
        new CallScope(
            TenantScope.of("", byIdentity ? "~" + System.identityHashCode(storage) : "~"),
            "",
            List.of());
    this.redis = cache instanceof RedisCache own ? new RedisCacheMapping(own) : null;
  }

  /** Whether the class is known to find a value by its key alone, whatever the thread. */
  static boolean isOfLibrary(Cache cache) {
    String type = cache.getClass().getName();
    return type.startsWith("org.springframework.cache.") || type.startsWith("org.redisson.");
  }

  @Override
  public CallScope scope() {
    return scope;
  }

  String scopedName() {
    return scope.cache(name);
  }

  /** Every hit asks for this name and does not use it, so it is cheap. */
  @Override
  public Key keyOf(CallScope own, Object key) {
    return new Key(scopedName(), Integer.toHexString(key.hashCode()));
  }

  /** The name of a key's lease and fence, which is the same on every node. */
  Key leaseOf(Object key) {
    return new Key(scopedName(), Key.digest(textOf(key)));
  }

  private String textOf(Object key) {
    try {
      if (redis != null) {
        return redis.redisKeyOf(key);
      }
      return key instanceof CharSequence || key instanceof Number
          ? key.toString()
          : KeyText.of(key);
    } catch (RuntimeException noStableText) {
      return Integer.toString(key.hashCode());
    }
  }

  @Override
  public Codec untyped() {
    return NoValues.INSTANCE;
  }

  /** The engine gives out leases for these caches, and never sees their values. */
  private enum NoValues implements Codec {
    INSTANCE;

    @Override
    public int shape() {
      return UNTYPED;
    }

    @Override
    public Encoded encode(Object value) {
      throw new UnstorableException(value.getClass(), "The cache stores its own values.");
    }

    @Override
    public Decoded decode(byte[] bytes, int offset, int length) {
      throw new UnreadableException("the cache stores its own values");
    }
  }
}
