package io.github.stampede.autoconfigure;

import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;

/**
 * Closes the managers once web servers, listeners and executors have stopped, while Redis and the
 * database can still be reached. Their destruction as beans would be too late for that, since a
 * connection factory stops before any bean is destroyed. {@code ShutdownTest} checks that order.
 */
final class Shutdown
    implements ManagerExtension, SmartLifecycle, ApplicationListener<ContextClosedEvent> {
  /** Higher phases stop first, and connection factories are in phase 0. */
  private static final int PHASE = 1;

  private final List<ManagerRuntime> managers = new CopyOnWriteArrayList<>();
  private final ApplicationContext context;
  private volatile boolean running;
  private volatile boolean closing;

  Shutdown(ApplicationContext context) {
    this.context = context;
  }

  @Override
  public void started(ManagerRuntime runtime) {
    managers.add(runtime);
  }

  @Override
  public void onApplicationEvent(ContextClosedEvent event) {
    // A child context, such as Actuator's on a port of its own, reports its closing here too.
    if (event.getApplicationContext().equals(context)) {
      closing = true;
    }
  }

  @Override
  public boolean supportsAsyncExecution() {
    return false;
  }

  @Override
  public void start() {
    running = true;
  }

  /** A context that is only stopped or paused may start again, which a closed manager cannot. */
  @Override
  public void stop() {
    running = false;
    if (closing) {
      managers.forEach(ManagerRuntime::close);
    }
  }

  @Override
  public boolean isRunning() {
    return running;
  }

  @Override
  public int getPhase() {
    return PHASE;
  }
}
