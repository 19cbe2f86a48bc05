package io.github.stampede.proof.simulation;

import io.github.stampede.internal.core.Key;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.workload.Actor;
import io.github.stampede.proof.workload.PlainCommands;
import io.github.stampede.proof.workload.UnprotectedClient;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** Stands for all nodes without Stampede. Their commands take time, and never fail. */
final class SimulatedUnprotectedNode implements Actor, PlainCommands {
  private final Simulation world;
  private final Timeline timeline;
  private final UnprotectedClient client;

  SimulatedUnprotectedNode(Simulation world) {
    this.world = world;
    this.timeline = world.timeline;
    this.client = new UnprotectedClient(this, this, world.scenario.settings());
  }

  void act() {
    client
        .act(world.scenario.settings().mix().writes())
        .exceptionally(
            failure -> {
              record(new Event.Anomaly(Event.UNPROTECTED_NODE, now(), failure.toString()));
              return null;
            });
  }

  @Override
  public CompletableFuture<byte[]> get(Key key) {
    return send(() -> world.inPlace.get(key));
  }

  @Override
  public CompletableFuture<?> set(Key key, byte[] value, Duration ttl) {
    return send(
        () -> {
          world.inPlace.set(key, value, ttl);
          return true;
        });
  }

  @Override
  public CompletableFuture<?> delete(Key key) {
    return send(() -> world.inPlace.delete(key));
  }

  @Override
  public long now() {
    return timeline.now();
  }

  @Override
  public RandomGenerator random() {
    return timeline.random;
  }

  @Override
  public long nextId() {
    return timeline.nextSerial();
  }

  @Override
  public void record(Event event) {
    world.record(event);
  }

  @Override
  public CompletableFuture<Void> sleep(long nanos) {
    CompletableFuture<Void> slept = new CompletableFuture<>();
    timeline.after(nanos, () -> slept.complete(null));
    return slept;
  }

  private <T> CompletableFuture<T> send(Supplier<T> command) {
    return hop()
        .thenApply(arrived -> command.get())
        .thenCompose(reply -> hop().thenApply(back -> reply));
  }

  private CompletableFuture<Void> hop() {
    return sleep(timeline.upTo(Scenario.LONGEST_HOP));
  }
}
