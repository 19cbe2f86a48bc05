package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The calls that have not ended, oldest first, so that one timer serves them all. */
final class OpenCalls {
  private final Stopwatch stopwatch;
  private @Nullable Call<?> oldest;
  private @Nullable Call<?> newest;

  OpenCalls(Stopwatch stopwatch) {
    this.stopwatch = stopwatch;
  }

  void add(Call<?> call) {
    call.startedAt = stopwatch.now();
    call.previous = newest;
    if (newest == null) {
      oldest = call;
    } else {
      newest.next = call;
    }
    newest = call;
  }

  <T extends @Nullable Object> void complete(
      Call<T> call, @Nullable Object reply, ServerClock clock) {
    remove(call);
    try {
      call.complete(call.decode(reply, clock));
    } catch (RuntimeException e) {
      call.completeExceptionally(new StoreException("Redis gave an unexpected reply: " + e, e));
    }
  }

  void fail(Call<?> call, StoreException failure) {
    remove(call);
    call.completeExceptionally(failure);
  }

  /** The calls that a primary has. */
  List<Call<?>> at(Primary primary) {
    List<Call<?>> calls = new ArrayList<>();
    for (Call<?> call = oldest; call != null; call = call.next) {
      if (primary.equals(call.primary)) {
        calls.add(call);
      }
    }
    return calls;
  }

  void failOverdue() {
    while (oldest != null && stopwatch.hasTimedOut(oldest.startedAt)) {
      fail(
          oldest,
          new StoreException(
              "Redis did not finish a command within "
                  + stopwatch.timeoutNanos() / 1_000_000
                  + " ms (stampede.redis.timeout)",
              null));
    }
  }

  void failAll(StoreException failure) {
    while (oldest != null) {
      fail(oldest, failure);
    }
  }

  @SuppressWarnings("ReferenceEquality") // A list of identities.
  private void remove(Call<?> call) {
    if (call.previous != null) {
      call.previous.next = call.next;
    } else if (oldest == call) {
      oldest = call.next;
    }
    if (call.next != null) {
      call.next.previous = call.previous;
    } else if (newest == call) {
      newest = call.previous;
    }
    call.next = null;
    call.previous = null;
    call.primary = null;
  }
}
