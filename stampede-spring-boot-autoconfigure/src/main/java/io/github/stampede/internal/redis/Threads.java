package io.github.stampede.internal.redis;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;

/** Makes a transport's threads, and sees them end. */
final class Threads {
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private final Set<Thread> made = ConcurrentHashMap.newKeySet();
  private final AtomicInteger count = new AtomicInteger();

  ThreadFactory factory(String job, BiFunction<Runnable, String, Thread> constructor) {
    return task -> {
      Thread thread =
          constructor.apply(task, "stampede-redis-" + job + '-' + count.incrementAndGet());
      thread.setDaemon(true);
      made.removeIf(old -> old.getState() == Thread.State.TERMINATED);
      made.add(thread);
      return thread;
    };
  }

  /** Waits, within a bound, for threads that have been told to end. */
  void join() {
    if (made.contains(Thread.currentThread())) {
      return;
    }
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    try {
      for (Thread thread : made) {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Hands a task to a loop, unless that has ended and so has no use for it. */
  static void post(Executor loop, Runnable task) {
    try {
      loop.execute(task);
    } catch (RejectedExecutionException closed) {
      // The store has failed all that was outstanding.
    }
  }
}
