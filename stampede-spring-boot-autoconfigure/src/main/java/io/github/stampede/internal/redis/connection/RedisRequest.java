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
  long takenAt;

  /** What its timeout counts from. Waiting behind this node's other requests moves it on. */
  long startedAt;

  /** Whether it waits in its primary's {@link SendQueue}. */
  boolean held;

  boolean timedOut;

  int retries;
  Priority priority = Priority.NORMAL;

  /** Which requests go first when they have to wait. Those of one priority keep their order. */
  public enum Priority {
    /** It keeps something from expiring. */
    HIGH,
    NORMAL,
    /** It leads to more work. */
    LOW
  }

  RedisRequest(List<byte[]> keys) {
    this.keys = keys;
  }

  /** Only for a request that may overtake any other, or be overtaken by any. */
  public final RedisRequest<T> at(Priority priority) {
    this.priority = priority;
    return this;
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
