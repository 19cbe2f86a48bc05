package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.tenant.CallScope;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The puts of a write-behind cache that its database does not have yet. */
public interface CacheBacklog extends PendingPuts {
  /** Null for a cache that is not written behind. */
  static @Nullable CacheBacklog of(@Nullable ProtectedCache cache) {
    return cache != null && cache.pendingPuts() instanceof CacheBacklog backlog ? backlog : null;
  }

  /**
   * Accepts a put now, or when the caller's transaction commits.
   *
   * @param key as the user knows it
   * @return whether it has been accepted by now
   */
  CompletableFuture<Boolean> put(
      Caller caller, CallScope scope, TypedKey typedKey, Object key, @Nullable Object value);

  /** Waits until earlier puts are written or rejected, and says how many dead letters there are. */
  long flush(Duration timeout);

  /** What is wrong, each with its remedy. */
  List<String> problems();
}
