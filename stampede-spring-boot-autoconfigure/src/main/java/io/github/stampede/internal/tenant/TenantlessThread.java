package io.github.stampede.internal.tenant;

import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks a question on a new thread that inherits no thread-bound state, as a worker would. */
public final class TenantlessThread {
  private static final Logger log = LoggerFactory.getLogger(TenantlessThread.class);
  private static final int LONGEST_WAIT_SECONDS = 5;

  private TenantlessThread() {}

  /** The answer, or nothing if the question throws or takes too long. */
  public static <T> Optional<T> ask(Callable<T> question) {
    FutureTask<T> task = new FutureTask<>(question);
    Thread thread = new Thread(null, task, "stampede-tenant-check", 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(Thread.currentThread().getContextClassLoader());
    thread.start();
    try {
      return Optional.ofNullable(task.get(LONGEST_WAIT_SECONDS, TimeUnit.SECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      log.debug("A thread with no tenant got no answer", e);
    }
    return Optional.empty();
  }
}
