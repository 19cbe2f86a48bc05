package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Request;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Code whose calls of one cache refresh instead of get. That is how a refreshed entry comes to have
 * the method's own type, TTL and tags.
 */
final class RefreshScope {
  private static final ThreadLocal<RefreshScope> CURRENT = new ThreadLocal<>();

  private final CacheState cache;
  private final @Nullable RefreshScope outer = CURRENT.get();
  private final LoadStack loadStack = LoadStack.current();
  private boolean reached;

  private RefreshScope(CacheState cache) {
    this.cache = cache;
  }

  static <T extends @Nullable Object> T run(CacheState cache, Supplier<T> calls) {
    RefreshScope scope = new RefreshScope(cache);
    CURRENT.set(scope);
    T result;
    try {
      result = calls.get();
    } finally {
      CURRENT.set(scope.outer);
    }
    if (!scope.reached) {
      throw new IllegalStateException(
          "Cache '%s' refreshed nothing, since the code that it was given did not load through it on this thread. Call a method of that cache through its bean, and block on a Mono or a Flux."
              .formatted(cache.name()));
    }
    return result;
  }

  /** What a request that can load becomes. The calls that a loader makes in turn stay gets. */
  static Request.Kind kindOf(Request.Kind asked, CacheState cache) {
    for (RefreshScope scope = CURRENT.get(); scope != null; scope = scope.outer) {
      if (scope.cache.equals(cache) && scope.loadStack.equals(LoadStack.current())) {
        scope.reached = true;
        return Request.Kind.REFRESH;
      }
    }
    return asked;
  }
}
