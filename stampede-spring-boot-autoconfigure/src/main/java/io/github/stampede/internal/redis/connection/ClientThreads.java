package io.github.stampede.internal.redis.connection;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Makes a client's threads, and waits for them to end. Unlike those of Spring's and Netty's thread
 * factories they inherit no thread-local, by which a routing factory would take them for a tenant's
 * ({@code RoutesTest}).
 */
public final class ClientThreads {
  private static final int MOST_WORKERS = 256;
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private final Set<Thread> made = ConcurrentHashMap.newKeySet();
  private final AtomicInteger count = new AtomicInteger();

  public ThreadFactory factory(String job) {
    return task -> adopt(job, new Thread(null, task, job, 0, false));
  }

  public Thread adopt(String job, Thread thread) {
    thread.setName("stampede-redis-" + job + '-' + count.incrementAndGet());
    thread.setDaemon(true);
    made.removeIf(old -> old.getState() == Thread.State.TERMINATED);
    made.add(thread);
    return thread;
  }

  /** A pool for calls that block. Its threads start when needed, and it refuses past its limit. */
  public ExecutorService workers() {
    return new ThreadPoolExecutor(
        0, MOST_WORKERS, 5, TimeUnit.SECONDS, new SynchronousQueue<>(), factory("worker"));
  }

  /**
   * Waits, within a bound, for threads that have been told to end ({@code LettuceCommandsTest}).
   */
  public void join() {
    if (made.contains(Thread.currentThread())) {
      return;
    }
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    try {
      // Twice, as a thread that ends may start another to finish its work.
      for (int round = 0; round < 2; round++) {
        for (Thread thread : made) {
          TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Hands a task over, and says whether it was taken. An executor that has ended has no use for it.
   */
  public static boolean post(Executor executor, Runnable task) {
    try {
      executor.execute(task);
      return true;
    } catch (RejectedExecutionException closed) {
      return false;
    }
  }
}
