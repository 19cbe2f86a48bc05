package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Failures;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;

/**
 * One call of a JSR-107 method. If Spring misses an entry, the method runs as that entry's load.
 */
final class JCacheCall {
  private final ApplicationBeans application;
  private boolean cachesExceptions;
  private @Nullable Miss miss;

  private record Miss(CacheReader reader, TypedKey typedKey, Object key) {}

  JCacheCall(ApplicationBeans application) {
    this.application = application;
  }

  /** Spring looks for a cached exception after a miss, so the miss must be a true one. */
  void cachesExceptions() {
    cachesExceptions = true;
  }

  /** The cache that Spring is given for this call. */
  Cache view(Cache cache) {
    ProtectedCache protection = ProtectedCache.of(cache);
    return protection == null ? cache : new View(cache, protection);
  }

  /** Gives the entry's value, or else just runs the method. */
  @Nullable Object run(CacheOperationInvoker method) {
    Miss entry = miss;
    if (entry == null) {
      return method.invoke();
    }
    Loader loader =
        (caller, typedKeys) -> {
          try {
            return CompletableFuture.completedFuture(List.of(new Loaded.Value(method.invoke())));
          } catch (ThrowableWrapper failure) {
            throw failure.getOriginal();
          }
        };
    Caller caller = Caller.blocking(application);
    CompletableFuture<Answer> answer =
        entry.reader().ask(caller, Request.Kind.GET, loader, entry.typedKey(), entry.key());
    try {
      return Failures.join(answer).value();
    } catch (LoadFailure failure) {
      throw new ThrowableWrapper(failure.thrown());
    }
  }

  private final class View implements Cache {
    private final Cache cache;
    private final ProtectedCache protection;

    View(Cache cache, ProtectedCache protection) {
      this.cache = cache;
      this.protection = protection;
    }

    /** Where it can, this leaves the read to the load, which then refreshes a hot entry too. */
    @Override
    public @Nullable ValueWrapper get(Object key) {
      protection
          .parts()
          .auditor()
          .skip("@CacheResult methods", "JSR-107 calls cannot be repeated. Use @Cacheable.");
      CacheReader reader = CacheReader.of(protection, protection.parts().mapping().untyped());
      TypedKey typedKey = reader.typedKey(protection.keyOf(protection.scope(), key), List.of());
      ValueWrapper hit = cachesExceptions ? protection.get(key) : null;
      miss = new Miss(reader, typedKey, key);
      return hit;
    }

    /** After a miss the load has stored the value, unless an eviction won. */
    @Override
    public void put(Object key, @Nullable Object value) {
      if (miss == null) {
        cache.put(key, value);
      }
    }

    @Override
    public String getName() {
      return cache.getName();
    }

    @Override
    public Object getNativeCache() {
      return cache.getNativeCache();
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
      return cache.get(key, type);
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
      return cache.get(key, loader);
    }

    @Override
    public void evict(Object key) {
      cache.evict(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
      return cache.evictIfPresent(key);
    }

    @Override
    public void clear() {
      cache.clear();
    }

    @Override
    public boolean invalidate() {
      return cache.invalidate();
    }
  }
}
