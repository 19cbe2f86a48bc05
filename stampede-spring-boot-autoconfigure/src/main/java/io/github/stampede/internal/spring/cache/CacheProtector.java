package io.github.stampede.internal.spring.cache;

import org.springframework.cache.Cache;

/** Puts protection in front of a cache that the application's own manager or resolver gave. */
@FunctionalInterface
public interface CacheProtector {
  CacheProtector NONE = cache -> cache;

  /** The protected cache, or the same one if it needs no protection or can have none. */
  Cache protect(Cache cache);

  /** Whether {@link #protect} may refuse a cache of that name, for a setting it cannot follow. */
  default boolean mayRefuse(String cacheName) {
    return false;
  }
}
