package io.github.stampede.proof.simulation;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.MissRate;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.Leftovers;
import io.github.stampede.proof.workload.WatchedStore;
import io.github.stampede.proof.workload.WorkloadClient;
import io.github.stampede.proof.workload.WorkloadHost;
import io.github.stampede.proof.workload.WorkloadSettings;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/** A real engine and its application, in a simulated process. */
final class SimulatedNode implements WorkloadHost {

  final SimulatedProcess process;
  final SimulatedSubscription subscription;
  final Connection connection;
  private final int number;
  private final Simulation world;
  private final Timeline timeline;
  private final SimulatedStore store;
  private final Engine engine;
  private final WorkloadClient client;
  private int unfinished;

  SimulatedNode(int number, Simulation world) {
    this.number = number;
    this.world = world;
    this.timeline = world.timeline;
    this.process = new SimulatedProcess(timeline);
    this.subscription = new SimulatedSubscription(timeline, world.scenario, process);
    this.connection = new Connection(world, process, subscription);
    WorkloadSettings settings = world.scenario.settings();
    this.store =
        settings.layout() == Layout.IN_PLACE
            ? new SimulatedInPlaceStore(world, process, connection, subscription)
            : new SimulatedStore(world, process, connection, subscription);
    this.engine =
        new Engine(
            WatchedStore.of(Store.class, store, this, world.limits),
            WatchedStore.of(EntryStore.class, store.entries(), this, world.limits),
            process,
            settings.fallbackTtl());
    this.client = new WorkloadClient(this, engine, store, settings);
    process.afterEachStep(client::noteReplays);
  }

  void act() {
    process.run(
        0,
        () -> {
          unfinished++;
          client
              .act()
              .whenComplete(
                  (done, failure) -> {
                    unfinished--;
                    if (failure != null) {
                      record(new Event.Anomaly(number, now(), failure.toString()));
                    }
                  });
        });
  }

  int unfinished() {
    return unfinished;
  }

  Map<String, Integer> leftovers() {
    return Leftovers.in(engine, client.cacheStates());
  }

  @Override
  public int node() {
    return number;
  }

  @Override
  public long now() {
    return timeline.now();
  }

  @Override
  public long toHistory(long engineNanos) {
    return engineNanos - process.origin();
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
    process.run(nanos, () -> slept.complete(null));
    return slept;
  }

  @Override
  public <T> CompletableFuture<T> await(CompletableFuture<T> future) {
    return future;
  }

  @Override
  public CompletableFuture<List<Answer>> call(
      Engine engine, Request request, List<TypedKey> typedKeys) {
    if (typedKeys.size() == 1 && cannotBlock(request, typedKeys.get(0)) && timeline.chance(0.5)) {
      return CompletableFuture.completedFuture(List.of(engine.get(request, typedKeys.get(0))));
    }
    // A schedule has few keys, so its caches would seldom miss often enough by themselves.
    MissRate missRate = request.cacheState().missRate();
    if (timeline.chance(world.readsThatExpectAMiss)) {
      while (!missRate.isHigh()) {
        missRate.missed();
      }
    }
    CompletableFuture<List<Answer>> answers = engine.getAllAsync(request, typedKeys);
    if (request.transaction() == null && timeline.chance(world.scenario.cancelled())) {
      long patience = timeline.oneOf(Scenario.LONGEST_HOP, Timeline.SECOND / 2);
      process.run(timeline.upTo(patience), () -> answers.cancel(false));
    }
    return answers;
  }

  /** The only thread must not wait, so it makes a blocking call only for a sure local hit. */
  private boolean cannotBlock(Request request, TypedKey typedKey) {
    long soon = process.nanos() + 1000;
    CachedValue copy = request.cacheState().local().find(typedKey, soon, store.heardAt());
    return copy != null
        && request.kind() == Request.Kind.GET
        && request.transaction() == null
        && request.loadStack().equals(LoadStack.NONE)
        && !connection.isDown()
        && copy.lifespan().at(soon, request.policy(), Double.MIN_VALUE) == Freshness.FRESH;
  }
}
