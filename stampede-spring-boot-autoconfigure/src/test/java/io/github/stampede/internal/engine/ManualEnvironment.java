package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.memory.MemoryStore;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** An environment on the test's own thread, where time passes only when the test says so. */
final class ManualEnvironment implements EngineEnvironment {
  private record Task(long at, long order, Runnable action) {}

  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(Comparator.comparingLong(Task::at).thenComparingLong(Task::order));
  private final SplittableRandom random = new SplittableRandom(7);
  private final MemoryStore server = new MemoryStore(this, Duration.ofSeconds(30));
  private long now;
  private long serial;

  TestNode node(PolicyBuilder policy) {
    return node(new CacheDefinition(TestNode.CACHE, policy.build()));
  }

  TestNode node(CacheDefinition settings) {
    return TestNode.start(new MemoryStore(server), this, settings);
  }

  /** An origin that takes that long, and calls the loader at the end. */
  Origin taking(Duration time, Supplier<Object> loader) {
    return (typedKeys, loadStack) -> {
      CompletableFuture<Void> elapsed = new CompletableFuture<>();
      schedule(time.toNanos(), () -> elapsed.complete(null));
      return elapsed.thenApply(done -> List.of(new Loaded.Value(loader.get())));
    };
  }

  void pass(Duration time) {
    long until = now + time.toNanos();
    while (!tasks.isEmpty() && tasks.peek().at() <= Math.max(until, now)) {
      Task task = tasks.remove();
      now = Math.max(now, task.at());
      task.action().run();
    }
    now = Math.max(now, until);
  }

  @Override
  public long nanos() {
    return ++now;
  }

  @Override
  public double draw() {
    return random.nextDouble();
  }

  @Override
  public long token() {
    return ++serial;
  }

  @Override
  public void execute(Runnable task) {
    schedule(0, task);
  }

  @Override
  public Timer schedule(long delayNanos, Runnable action) {
    Task task = new Task(now + delayNanos, ++serial, action);
    tasks.add(task);
    return () -> tasks.remove(task);
  }
}
