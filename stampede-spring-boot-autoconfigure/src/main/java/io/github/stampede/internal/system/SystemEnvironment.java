package io.github.stampede.internal.system;

import io.github.stampede.internal.engine.Environment;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an engine runs on outside a simulation. Its threads are daemons, and start when needed. */
public final class SystemEnvironment implements Environment, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(SystemEnvironment.class);

  /** Loaders block on these, so the number follows the loads at once and not the processors. */
  private static final int MOST_WORKERS = 512;

  private static final Duration SHUTDOWN_WAIT = Duration.ofSeconds(1);

  private final AtomicLong tokens = new AtomicLong(new SecureRandom().nextLong());
  private final ForkJoinPool workers;
  private final ScheduledThreadPoolExecutor timers;

  /**
   * Creates the environment.
   *
   * @param classLoader the context class loader that loaders find on its threads
   */
  public SystemEnvironment(ClassLoader classLoader) {
    AtomicInteger number = new AtomicInteger();
    workers =
        new ForkJoinPool(
            MOST_WORKERS,
            pool -> {
              ForkJoinWorkerThread thread = new ForkJoinWorkerThread(pool) {};
              thread.setName("stampede-worker-" + number.incrementAndGet());
              thread.setContextClassLoader(classLoader);
              return thread;
            },
            null,
            true);
    timers =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new Thread(null, task, "stampede-timer", 0, false);
              thread.setDaemon(true);
              thread.setContextClassLoader(classLoader);
              return thread;
            });
    timers.setRemoveOnCancelPolicy(true);
  }

  @Override
  public long nanos() {
    return System.nanoTime();
  }

  @Override
  public double draw() {
    return ThreadLocalRandom.current().nextDouble();
  }

  @Override
  public long token() {
    long token = tokens.incrementAndGet();
    return token != 0 ? token : tokens.incrementAndGet();
  }

  @Override
  public void execute(Runnable task) {
    try {
      workers.execute(logged(task));
    } catch (RejectedExecutionException closed) {
      task.run(); // A call that outlives the shutdown must still get its answer.
    }
  }

  @Override
  public Timer schedule(long delayNanos, Runnable task) {
    try {
      ScheduledFuture<?> scheduled =
          timers.schedule(logged(task), delayNanos, TimeUnit.NANOSECONDS);
      return () -> scheduled.cancel(false);
    } catch (RejectedExecutionException closed) {
      return Timer.NONE;
    }
  }

  /** Ends the threads, interrupting any loader that is still running on one. */
  @Override
  public void close() {
    timers.shutdownNow();
    workers.shutdown();
    try {
      if (!workers.awaitTermination(SHUTDOWN_WAIT.toMillis() / 10, TimeUnit.MILLISECONDS)) {
        workers.shutdownNow();
        workers.awaitTermination(SHUTDOWN_WAIT.toMillis(), TimeUnit.MILLISECONDS);
      }
      timers.awaitTermination(SHUTDOWN_WAIT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      workers.shutdownNow();
      Thread.currentThread().interrupt();
    }
  }

  private static Runnable logged(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        log.error("A cache task failed unexpectedly", e);
      }
    };
  }
}
