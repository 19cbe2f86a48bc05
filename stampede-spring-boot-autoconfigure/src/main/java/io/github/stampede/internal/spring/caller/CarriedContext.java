package io.github.stampede.internal.spring.caller;

import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.task.TaskDecorator;

/** What a thread knew, for use on other threads. It may be used any number of times. */
final class CarriedContext {
  private static final Logger log = LoggerFactory.getLogger(CarriedContext.class);

  /** A decorator captures when it is handed a task, which is before the real task is known. */
  private static final ThreadLocal<Runnable> TASK = new ThreadLocal<>();

  private final Runnable decorated;
  private final boolean whole;

  /** Captures on this thread. The last decorator is the outermost. */
  CarriedContext(List<TaskDecorator> decorators) {
    Runnable relay = CarriedContext::runTask;
    boolean captured = true;
    for (TaskDecorator decorator : decorators) {
      try {
        relay = decorator.decorate(relay);
      } catch (RuntimeException e) {
        // One that was written for a web request's tasks throws on a scheduler's thread.
        log.debug("The task decorator {} failed, so it is left out for this call", decorator, e);
        captured = false;
      }
    }
    this.decorated = relay;
    this.whole = captured;
  }

  /** Whether every decorator captured its part. */
  boolean isWhole() {
    return whole;
  }

  void run(Runnable task) {
    TASK.set(task);
    try {
      decorated.run();
    } catch (RuntimeException e) {
      if (TASK.get() != null) {
        throw e;
      }
      // Spring Security's decorator throws as it cleans up, if two threads have used it at once.
      log.debug("A task decorator failed after its task had run", e);
    } finally {
      TASK.remove();
    }
  }

  private static void runTask() {
    Runnable task = TASK.get();
    if (task != null) {
      task.run();
      TASK.remove();
    }
  }
}
