package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.audit.AuditedEntry;
import io.github.stampede.internal.audit.EngineEntry;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.tenant.CallScope;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** A cache whose loads go through the engine. */
public interface ProtectedCache extends Cache {
  /** A cache of the application's own class that has protection behind it. */
  interface Holder {
    /** Null while the cache cannot be protected. */
    @Nullable ProtectedCache protection();
  }

  /**
   * The protection of a cache, if it has any.
   *
   * <p>This looks through Spring's transaction-aware decorator, since protected writes wait for the
   * transaction themselves. Any other decorator may change keys or values, so it is not bypassed.
   */
  static @Nullable ProtectedCache of(Cache cache) {
    if (cache instanceof ProtectedCache own) {
      return own;
    }
    if (cache instanceof Holder holder) {
      return holder.protection();
    }
    ProtectedCache target =
        cache.getClass() == TransactionAwareCacheDecorator.class
            ? of(((TransactionAwareCacheDecorator) cache).getTargetCache())
            : null;
    return target == null ? null : target.transactionAware();
  }

  CacheParts parts();

  /** This cache, with writes that wait for the caller's transaction. */
  ProtectedCache transactionAware();

  /**
   * A method with several caches takes the lease of the first in this order, which reaches
   * furthest.
   */
  default int leaseOrder() {
    return 0;
  }

  /** Null unless the cache is written behind, or may be once the writers have started. */
  default @Nullable PendingPuts pendingPuts() {
    return null;
  }

  /** Reads this thread's tenant. */
  default CallScope scope() {
    return parts().mapping().scope();
  }

  /**
   * Whether a load on another thread would see the tenant of an asynchronous call. If not, the call
   * goes straight to its origin.
   *
   * @throws IllegalStateException if it would then miss puts that are written behind
   */
  default boolean reachesWorkers(CallScope scope) {
    String scopedCache = scope.cache(parts().cacheState().name());
    boolean reaches = parts().manager().reachesWorkers(scopedCache);
    if (!reaches && CacheBacklog.of(this) != null && !RouteScope.isUnknown(scopedCache)) {
      throw new IllegalStateException(
          this
              + " has a StampedeWriter, and an asynchronous read would miss its puts, as the tenant does not reach other threads. Carry the tenant over in a TaskDecorator bean.");
    }
    return reaches;
  }

  /**
   * The engine's name for an application's key.
   *
   * @throws RefusedKeyException if the key has no stable form
   */
  default Key keyOf(CallScope scope, @Nullable Object key) {
    if (key == null) {
      throw new IllegalArgumentException(this + " was given a null key. Every entry needs a key.");
    }
    try {
      return parts().mapping().keyOf(scope, key);
    } catch (IllegalArgumentException unstable) {
      throw new RefusedKeyException(this + " refuses a key. " + unstable.getMessage(), unstable);
    }
  }

  /** Answers for one typed key, whose key the user knows as {@code key}. */
  default CompletableFuture<Answer> ask(
      CacheReader reader,
      Caller caller,
      Request.Kind kind,
      @Nullable Loader loader,
      TypedKey typedKey,
      Object key) {
    return reader.askEngine(caller, kind, loader, typedKey, key);
  }

  /** The entry behind a hit, for its audit. */
  default AuditedEntry audited(CacheReader reader, TypedKey typedKey, Object key, Answer hit) {
    return new EngineEntry(
        parts().engine(),
        parts().cacheState(),
        reader.policy(),
        typedKey,
        parts().mapping().hasOwnPrefix());
  }

  CacheWriter writer(CallScope scope, Caller caller);

  /** The reader that each annotation has made of this cache. It goes when the cache does. */
  Map<Object, CacheReader> readers();
}
