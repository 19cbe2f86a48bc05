package io.github.stampede.internal.spring.caller;

import java.util.List;
import org.springframework.core.task.TaskDecorator;

/** What a thread knew, for use on other threads. It may be used any number of times. */
final class CarriedContext {
  /** A decorator captures when it is handed a task, which is before the real task is known. */
  private static final ThreadLocal<Runnable> TASK = new ThreadLocal<>();

  private final Runnable decorated;

  /** Captures on this thread. The last decorator is the outermost. */
  CarriedContext(List<TaskDecorator> decorators) {
    Runnable relay = CarriedContext::runTask;
    for (TaskDecorator decorator : decorators) {
      relay = decorator.decorate(relay);
    }
    this.decorated = relay;
  }

  void run(Runnable task) {
    TASK.set(task);
    try {
      decorated.run();
    } finally {
      TASK.remove();
    }
  }

  private static void runTask() {
    Runnable task = TASK.get();
    if (task != null) {
      task.run();
    }
  }
}
