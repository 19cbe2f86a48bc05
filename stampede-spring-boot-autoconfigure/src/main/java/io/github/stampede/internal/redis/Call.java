package io.github.stampede.internal.redis;

import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A request to the primary of one key, and its future. It may be sent more than once. */
abstract class Call<T extends @Nullable Object> extends CompletableFuture<T> {
  /** Decides the server. */
  final byte[] key;

  /** Links the call into the {@link Inbox}, and after that into {@link OpenCalls}. */
  @Nullable Call<?> next;

  @Nullable Call<?> previous;

  /** The primary that has the call, if it waits for one. */
  @Nullable Primary primary;

  /** When the loop took the call, on the {@link Stopwatch}. */
  long startedAt;

  int retries;

  /** Whether it is on its way to a server, or has been there without an answer. */
  boolean sent;

  /** Whether it was sent on to a node that is importing its slot. */
  boolean asking;

  Call(byte[] key) {
    this.key = key;
  }

  /** Whether a call is sent again when it was not answered, or not as it should be. */
  enum Repeat {
    /** After a lost connection too, as running twice does no harm. */
    ALWAYS,
    /** Only when the server is known to have refused it. */
    IF_REFUSED,
    /** As {@link #ALWAYS}, but a slot that is being moved fails it at once. */
    UNLESS_MIGRATING
  }

  Repeat repeat() {
    return Repeat.ALWAYS;
  }

  /** The one server that the call is meant for, whatever its key. */
  @Nullable Address destination() {
    return null;
  }

  /**
   * What to send.
   *
   * @param deadline when the call will have timed out, in microseconds on the server's clock
   */
  abstract Command command(LongSupplier deadline);

  /** The result of a reply that is no error. */
  abstract T decode(@Nullable Object reply, ServerClock clock);
}
