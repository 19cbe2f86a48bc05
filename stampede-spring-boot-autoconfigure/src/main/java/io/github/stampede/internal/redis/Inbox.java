package io.github.stampede.internal.redis;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Carries calls from any thread to the loop, which is woken once for all that gather. */
final class Inbox {
  private final AtomicReference<@Nullable Call<?>> newest = new AtomicReference<>();

  @SuppressWarnings("ThreadLocalUsage") // One for each store, and set only during a call.
  private final ThreadLocal<@Nullable List<Call<?>>> held = new ThreadLocal<>();

  private final AtomicInteger holders = new AtomicInteger();
  private final Runnable wake;

  Inbox(Runnable wake) {
    this.wake = wake;
  }

  void add(Call<?> call) {
    List<Call<?>> batch = holders.get() == 0 ? null : held.get();
    if (batch == null) {
      push(call, call);
    } else {
      batch.add(call);
    }
  }

  /** Holds back what this thread adds while it runs the task, and adds it as one. */
  void together(Runnable task) {
    if (held.get() != null) {
      task.run();
      return;
    }
    List<Call<?>> batch = new ArrayList<>();
    held.set(batch);
    holders.incrementAndGet();
    try {
      task.run();
    } finally {
      holders.decrementAndGet();
      held.remove();
      for (int i = 1; i < batch.size(); i++) {
        batch.get(i).next = batch.get(i - 1);
      }
      if (!batch.isEmpty()) {
        push(batch.get(0), batch.get(batch.size() - 1));
      }
    }
  }

  /** Takes all calls, oldest first. */
  void drain(Consumer<Call<?>> taker) {
    Call<?> oldest = null;
    for (Call<?> call = newest.getAndSet(null); call != null; ) {
      Call<?> older = call.next;
      call.next = oldest;
      oldest = call;
      call = older;
    }
    while (oldest != null) {
      Call<?> call = oldest;
      oldest = call.next;
      call.next = null;
      taker.accept(call);
    }
  }

  private void push(Call<?> first, Call<?> last) {
    Call<?> before;
    do {
      before = newest.get();
      first.next = before;
    } while (!newest.compareAndSet(before, last));
    if (before == null) {
      wake.run();
    }
  }
}
