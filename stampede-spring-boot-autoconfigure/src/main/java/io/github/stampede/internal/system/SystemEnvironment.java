package io.github.stampede.internal.system;

import io.github.stampede.internal.engine.EngineEnvironment;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What an engine runs on outside a simulation. Its threads are daemons, and start when needed.
 * {@code ThreadStateTest} fails if they inherit thread-locals, and {@code SystemEnvironmentTest} if
 * loaders have no pool of their own.
 */
public final class SystemEnvironment implements EngineEnvironment, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(SystemEnvironment.class);

  /** Loaders block on these, so the number follows the loads at once and not the processors. */
  private static final int MOST_WORKERS = 512;

  private static final Duration STALL = Duration.ofMillis(10);
  private static final long PLACEHOLDER_NANOS = Duration.ofMillis(250).toNanos();
  private static final Duration SHUTDOWN_WAIT = Duration.ofSeconds(1);

  private final AtomicLong tokens = new AtomicLong(new SecureRandom().nextLong());
  private final AtomicBoolean hasPlaceholder = new AtomicBoolean();
  private final Workers workers;
  private final Workers loaders;
  private final ScheduledThreadPoolExecutor timers;

  /**
   * Creates the environment.
   *
   * @param classLoader the context class loader that loaders find on its threads
   */
  public SystemEnvironment(ClassLoader classLoader) {
    AtomicInteger number = new AtomicInteger();
    ThreadFactory threads =
        task -> thread("stampede-worker-" + number.incrementAndGet(), task, classLoader);
    Executor afterAPause = task -> schedule(STALL.toNanos(), task);
    workers = new Workers(MOST_WORKERS, threads, afterAPause);
    loaders = new Workers(MOST_WORKERS, threads, afterAPause);
    timers =
        new ScheduledThreadPoolExecutor(1, task -> thread("stampede-timer", task, classLoader));
    timers.setRemoveOnCancelPolicy(true);
  }

  @Override
  public long nanos() {
    return System.nanoTime();
  }

  @Override
  public long epochMillis() {
    return System.currentTimeMillis();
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
    workers.execute(logged(task));
  }

  @Override
  public void executeLoad(Runnable task) {
    loaders.execute(logged(task));
  }

  @Override
  public Timer schedule(long delayNanos, Runnable task) {
    try {
      if (delayNanos > PLACEHOLDER_NANOS) {
        holdFirstPlace();
      }
      ScheduledFuture<?> scheduled =
          timers.schedule(logged(task), delayNanos, TimeUnit.NANOSECONDS);
      return () -> scheduled.cancel(false);
    } catch (RejectedExecutionException closed) {
      return Timer.NONE;
    }
  }

  /**
   * The timer's thread is woken whenever a task becomes the first that is due. Every load sets
   * timers and cancels them, so an empty task that is due sooner saves each load that wake-up.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It cannot fail.
  private void holdFirstPlace() {
    if (!hasPlaceholder.get() && hasPlaceholder.compareAndSet(false, true)) {
      timers.schedule(() -> hasPlaceholder.set(false), PLACEHOLDER_NANOS, TimeUnit.NANOSECONDS);
    }
  }

  /** Ends the threads, interrupting any loader that is still running on one. */
  @Override
  public void close() {
    timers.shutdownNow();
    try {
      loaders.close(SHUTDOWN_WAIT.dividedBy(10), SHUTDOWN_WAIT);
      workers.close(SHUTDOWN_WAIT.dividedBy(10), SHUTDOWN_WAIT);
      timers.awaitTermination(SHUTDOWN_WAIT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** It inherits no thread-locals, which would be those of whichever caller made it start. */
  private static Thread thread(String name, Runnable task, ClassLoader classLoader) {
    Thread thread = new Thread(null, task, name, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(classLoader);
    return thread;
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
