package io.github.stampede.internal.redis.connection.lettuce;

import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Notices that the sentinels have named another primary. Lettuce asks them only to connect, and a
 * deposed primary may go on answering. Commands prompt the question, so an idle node asks little.
 * Without this, a write goes to the deposed primary in {@code IdleTopologyTest}. For the loop only.
 */
final class SentinelWatch {
  private static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  private final Supplier<CompletableFuture<@Nullable SocketAddress>> sentinel;
  private final ScheduledExecutorService loop;
  private final long longestWaitNanos;
  private final Runnable onSwitch;
  private long askedAt = System.nanoTime() - INTERVAL_NANOS;
  private boolean asking;
  private @Nullable SocketAddress primary;

  /** What waits for the sentinel's answer, or null if nothing has to. */
  private @Nullable List<Runnable> held;

  private Future<?> impatience = CompletableFuture.completedFuture(null);

  SentinelWatch(
      Supplier<CompletableFuture<@Nullable SocketAddress>> sentinel,
      ScheduledExecutorService loop,
      long longestWaitNanos,
      Runnable onSwitch) {
    this.sentinel = sentinel;
    this.loop = loop;
    this.longestWaitNanos = longestWaitNanos;
    this.onSwitch = onSwitch;
  }

  /**
   * Runs tasks that send commands, in order. After a pause they wait for the answer, since an
   * eviction that a deposed primary acknowledges is lost.
   */
  void beforeSending(Runnable send) {
    long age = System.nanoTime() - askedAt;
    if (!asking && age >= INTERVAL_NANOS) {
      ask();
      if (age >= 2 * INTERVAL_NANOS) {
        held = new ArrayList<>();
        impatience = loop.schedule(this::release, longestWaitNanos, TimeUnit.NANOSECONDS);
      }
    }
    if (held == null) {
      send.run();
    } else {
      held.add(send);
    }
  }

  private void ask() {
    asking = true;
    sentinel
        .get()
        .whenCompleteAsync(
            (named, failure) -> {
              asking = false;
              askedAt = System.nanoTime();
              if (named != null) {
                if (primary != null && !named.equals(primary)) {
                  onSwitch.run();
                }
                primary = named;
              }
              release();
            },
            loop);
  }

  private void release() {
    List<Runnable> due = held;
    held = null;
    impatience.cancel(false);
    if (due != null) {
      due.forEach(Runnable::run);
    }
  }
}
