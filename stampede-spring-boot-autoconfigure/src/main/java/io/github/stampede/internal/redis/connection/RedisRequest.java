package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A request to one primary, and its future. It may be sent more than once. */
public abstract class RedisRequest<T extends @Nullable Object> extends CompletableFuture<T> {
  /** The first one decides the primary. */
  final List<byte[]> keys;

  /** The primary that it was last given to. */
  @Nullable Breaker primary;

  /** When the loop took the request, on the {@link PauseAwareClock}. */
  long startedAt;

  int retries;

  RedisRequest(List<byte[]> keys) {
    this.keys = keys;
  }

  /** Whether it may be sent again although it may have run. */
  boolean isRepeatable() {
    return true;
  }

  /** The primary that it must reach, whatever its key. */
  @Nullable String destination() {
    return null;
  }

  abstract Command command(
      ConnectionContext context, Breaker to, Consumer<@Nullable Object> onReply);

  /** The result of a reply that is no error. */
  abstract T decode(@Nullable Object reply, ServerClock clock);

  final void answer(@Nullable Object reply, ServerClock clock) {
    try {
      complete(decode(reply, clock));
    } catch (RuntimeException e) {
      completeExceptionally(new StoreException("Redis gave an unexpected reply: " + e, e));
    }
  }
}
