package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.EngineEnvironment;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicLong;

/** Real threads, with a clock that moves a nanosecond a reading unless a test moves it. */
public final class ManualClockEnvironment implements EngineEnvironment, AutoCloseable {
  private final AtomicLong now = new AtomicLong();
  private final AtomicLong tokens = new AtomicLong();
  private final ConcurrentSkipListMap<Long, Runnable> timers = new ConcurrentSkipListMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  /** Its parties are the test and each task that is under way. */
  private final Phaser running = new Phaser(1);

  /** Waits until no task is running. */
  public void awaitIdle() {
    running.arriveAndAwaitAdvance();
  }

  /** Moves the clock, and runs each timer at its own time. */
  public void advance(Duration step) {
    long end = nanos() + step.toNanos();
    for (Map.Entry<Long, Runnable> next = timers.firstEntry();
        next != null && next.getKey() <= end;
        next = timers.firstEntry()) {
      now.accumulateAndGet(next.getKey(), Math::max);
      if (timers.remove(next.getKey(), next.getValue())) {
        next.getValue().run();
      }
    }
    now.accumulateAndGet(end, Math::max);
  }

  @Override
  public long nanos() {
    return now.incrementAndGet();
  }

  /** Every read is in the sample for hot keys, and refreshes within 2.3 load times of the TTL. */
  @Override
  public double draw() {
    return 0.9;
  }

  @Override
  public long token() {
    return tokens.incrementAndGet();
  }

  @Override
  public void execute(Runnable task) {
    running.register();
    threads.execute(
        () -> {
          try {
            task.run();
          } finally {
            running.arriveAndDeregister();
          }
        });
  }

  @Override
  public Timer schedule(long delayNanos, Runnable task) {
    long due = nanos() + delayNanos;
    while (timers.putIfAbsent(due, task) != null) {
      due++;
    }
    long slot = due;
    return () -> timers.remove(slot, task);
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
