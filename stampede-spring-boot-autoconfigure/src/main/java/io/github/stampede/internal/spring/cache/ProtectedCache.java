package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.audit.AuditedEntry;
import io.github.stampede.internal.audit.EngineEntry;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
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

  /** Reads this thread's tenant. */
  default CallScope scope() {
    return parts().mapping().scope();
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
  CompletableFuture<Answer> ask(
      CacheReader reader,
      Caller caller,
      Request.Kind kind,
      @Nullable Loader loader,
      TypedKey typedKey,
      Object key);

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

  /** Notes the policy under which an annotated method reads this cache. */
  default void usedBy(String method, Policy policy) {
    parts().cacheState().addReader(method, policy);
  }
}
