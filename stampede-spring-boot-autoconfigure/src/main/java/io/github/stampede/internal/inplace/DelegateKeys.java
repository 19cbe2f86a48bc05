package io.github.stampede.internal.inplace;

import io.github.stampede.internal.key.KeyText;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** The keys of a cache that stores its own values, read from its native cache. */
public final class DelegateKeys {
  private final DelegatingCache cache;
  private final Supplier<Stream<?>> keys;

  private DelegateKeys(DelegatingCache cache, Supplier<Stream<?>> keys) {
    this.cache = cache;
    this.keys = keys;
  }

  /** Empty unless the cache is known to keep its callers' keys as they are, and can list them. */
  public static Optional<DelegateKeys> of(ProtectedCache cache) {
    if (!(cache instanceof DelegatingCache own) || !DelegateMapping.isOfLibrary(own.target())) {
      return Optional.empty();
    }
    return keysOf(own.target()).map(keys -> new DelegateKeys(own, keys));
  }

  /** Reads a key without counting it as one of the application's reads. */
  public static Cache.@Nullable ValueWrapper peek(Cache cache, Object key) {
    return (cache instanceof DelegatingCache own ? own.target() : cache).get(key);
  }

  /** What the endpoint shows for a key, and takes for it. */
  public static String textOf(Object key) {
    try {
      return key instanceof CharSequence ? key.toString() : KeyText.of(key);
    } catch (IllegalArgumentException noStableText) {
      return key.toString();
    }
  }

  /** Goes through the whole cache. */
  public Stream<Object> startingWith(String prefix) {
    return keys.get().filter(key -> textOf(key).startsWith(prefix)).map(Object.class::cast);
  }

  /** Stops the cache's loads, evicts the keys, and answers whether there were any. */
  public boolean evictStartingWith(String prefix) {
    cache.fences().stopAllLoads();
    // A reduction, since a count or a match may skip the evictions.
    return startingWith(prefix).map(this::evict).reduce(false, Boolean::logicalOr);
  }

  private boolean evict(Object key) {
    cache.evict(key);
    return true;
  }

  private static Optional<Supplier<Stream<?>>> keysOf(Cache target) {
    if (target.getNativeCache() instanceof Map<?, ?> map) {
      return Optional.of(() -> map.keySet().stream());
    }
    if (target.getNativeCache() instanceof com.github.benmanes.caffeine.cache.Cache<?, ?> near) {
      return Optional.of(() -> near.asMap().keySet().stream());
    }
    return target.getClass().getPackageName().equals("org.springframework.cache.jcache")
        ? Optional.of(() -> JCacheKeys.of(target.getNativeCache()))
        : Optional.empty();
  }

  /** Loaded only where the application has JCache. */
  private static final class JCacheKeys {
    static Stream<?> of(Object storage) {
      return StreamSupport.stream(((javax.cache.Cache<?, ?>) storage).spliterator(), false)
          .filter(Objects::nonNull) // An entry that expires meanwhile comes as null.
          .map(javax.cache.Cache.Entry::getKey);
    }
  }
}
