package io.github.stampede.internal.engine;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs one call's steps one at a time, and never on an I/O thread. A blocking caller runs the steps
 * itself, which is how decoding and loading stay on its thread; otherwise the workers do.
 */
public final class CallExecutor implements Executor {
  private final EngineEnvironment env;
  private final Queue<Runnable> steps = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean driven = new AtomicBoolean(true);
  private volatile @Nullable Thread driver = Thread.currentThread();

  /** Creates an executor that this thread drives until it calls {@link #leave}. */
  public CallExecutor(EngineEnvironment env) {
    this.env = env;
  }

  @Override
  public void execute(Runnable step) {
    steps.add(step);
    Thread thread = driver;
    if (thread == null) {
      callWorker();
    } else if (!thread.equals(Thread.currentThread())) {
      LockSupport.unpark(thread);
    }
  }

  /** Runs steps until none is ready. */
  public void drain() {
    for (Runnable step = steps.poll(); step != null; step = steps.poll()) {
      step.run();
    }
  }

  public boolean isIdle() {
    return steps.isEmpty();
  }

  /** Waits until a step may be ready or an interrupt arrives. An earlier interrupt is kept. */
  public void pause() {
    boolean interrupted = Thread.interrupted();
    if (steps.isEmpty()) {
      LockSupport.park(this);
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Leaves all further steps to the workers. */
  public void leave() {
    driver = null;
    driven.set(false);
    callWorker();
  }

  private void callWorker() {
    if (!steps.isEmpty() && driven.compareAndSet(false, true)) {
      env.execute(
          () -> {
            try {
              drain();
            } finally {
              leave();
            }
          });
    }
  }
}
