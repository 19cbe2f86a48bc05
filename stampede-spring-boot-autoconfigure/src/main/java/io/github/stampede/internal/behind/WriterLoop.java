package io.github.stampede.internal.behind;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one thread on which a node writes a cache's puts. It visits the partitions in turn. */
final class WriterLoop {
  private static final Logger log = LoggerFactory.getLogger(WriterLoop.class);

  private final String cache;
  private final Backlog backlog;
  private final List<PartitionWriter> partitions;
  private final BatchWriter<?, ?> writer;
  private final Duration poll;
  private final Thread thread;
  private final Semaphore wakeUps = new Semaphore(0);
  private final AtomicBoolean retryNow = new AtomicBoolean();
  private volatile boolean running = true;

  WriterLoop(
      Backlog backlog,
      List<PartitionWriter> partitions,
      BatchWriter<?, ?> writer,
      WriteBehindSettings settings,
      @Nullable ClassLoader classLoader) {
    this.cache = settings.cache();
    this.backlog = backlog;
    this.partitions = partitions;
    this.writer = writer;
    this.poll = settings.poll();
    // It inherits no thread-locals, such as a tenant.
    this.thread = new Thread(null, this::run, "stampede-writer-" + cache, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(classLoader);
  }

  void start() {
    thread.start();
  }

  boolean isCurrentThread() {
    return thread.equals(Thread.currentThread());
  }

  /** Starts the next round now. */
  void wake() {
    if (wakeUps.availablePermits() == 0) {
      wakeUps.release();
    }
  }

  /** As {@link #wake}, and tries a writer that has been failing. */
  void retryNow() {
    retryNow.set(true);
    wake();
  }

  /** Lets a call of the writer end, and interrupts it if that takes too long. */
  void stop(Duration grace) throws InterruptedException {
    running = false;
    wake();
    try {
      thread.join(grace.toMillis());
    } finally {
      thread.interrupt();
    }
  }

  private void run() {
    while (running) {
      if (retryNow.getAndSet(false)) {
        partitions.forEach(PartitionWriter::endPause);
      }
      // A partition that does not answer keeps its last status.
      backlog.refresh().exceptionally(failure -> null).join();
      if (backlog.pending() == 0) {
        writer.backlogIsEmpty();
      }
      for (int number = 0; number < partitions.size() && running; number++) {
        visit(number);
      }
      try {
        wakeUps.tryAcquire(poll.toNanos(), NANOSECONDS);
      } catch (InterruptedException e) {
        log.debug("The writer of cache '{}' was interrupted. Only a shutdown ends it.", cache, e);
      }
    }
  }

  private void visit(int number) {
    try {
      if (partitions.get(number).pass(backlog.lastStatus(number), () -> running)) {
        backlog.status(number).join();
      }
    } catch (CompletionException | StoreException e) {
      log.debug("Redis failed the writer of cache '{}', which will try again", cache, e);
    } catch (RuntimeException | Error e) {
      log.error("Write-behind of cache '{}' failed unexpectedly, and will try again", cache, e);
    }
  }
}
