package io.github.stampede.internal.system;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Runs tasks that are mostly short but may block, and never refuses one. While a task is queued and
 * there is room, one worker is starting. So no task waits behind a blocked one, and a burst of
 * short tasks does not get a thread each, as it would from the cached pool alone, which fails
 * {@code WorkersTest}. A pool of fixed size deadlocks in {@code UserCallbacksTest}.
 *
 * <p>A {@code ForkJoinPool} would do the same, but on Java 17 its threads keep the inheritable
 * thread-locals, such as a tenant, of whichever caller made them start.
 */
final class Workers implements Executor {
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean workerStarting = new AtomicBoolean();
  private final AtomicInteger working = new AtomicInteger();
  private final ExecutorService threads;
  private final int most;
  private final Executor afterAPause;
  private final AtomicBoolean watching = new AtomicBoolean();
  private final AtomicLong begun = new AtomicLong();

  /**
   * Creates workers. While {@code most} are at work, another starts only if no task has begun for a
   * whole pause, since they may all be waiting for a task that is still queued.
   */
  Workers(int most, ThreadFactory factory, Executor afterAPause) {
    this.afterAPause = afterAPause;
    this.most = most;
    this.threads = Executors.newCachedThreadPool(factory);
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    startWorkerIfNeeded();
  }

  /** Ends the threads. Tasks get the grace, then an interrupt, and then the wait. */
  void close(Duration grace, Duration wait) throws InterruptedException {
    threads.shutdown();
    try {
      threads.awaitTermination(grace.toNanos(), TimeUnit.NANOSECONDS);
    } finally {
      threads.shutdownNow();
    }
    threads.awaitTermination(wait.toNanos(), TimeUnit.NANOSECONDS);
  }

  private void startWorkerIfNeeded() {
    if (tasks.isEmpty()) {
      return;
    }
    if (working.get() < most) {
      startWorker();
    } else if (watching.compareAndSet(false, true)) {
      long before = begun.get();
      afterAPause.execute(
          () -> {
            watching.set(false);
            if (begun.get() == before && !tasks.isEmpty()) {
              startWorker();
            }
            startWorkerIfNeeded();
          });
    }
  }

  private void startWorker() {
    if (!workerStarting.compareAndSet(false, true)) {
      return;
    }
    try {
      threads.execute(this::work);
    } catch (RejectedExecutionException | OutOfMemoryError noThread) {
      // After the shutdown, or at the system's limit of threads, calls must still get answers.
      workerStarting.set(false);
      for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
        task.run();
      }
    }
  }

  private void work() {
    working.incrementAndGet();
    workerStarting.set(false);
    try {
      for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
        begun.incrementAndGet();
        startWorkerIfNeeded();
        task.run();
        Thread.interrupted(); // An interrupt that one loader left behind is not the next one's.
      }
    } finally {
      working.decrementAndGet();
      // For a task that was queued while this worker still counted as working.
      startWorkerIfNeeded();
    }
  }
}
