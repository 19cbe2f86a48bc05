package io.github.stampede.proof.simulation;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.redis.InPlaceServer;
import io.github.stampede.internal.redis.InPlaceServerEntries;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Release;
import io.github.stampede.proof.workload.WorkloadKeys;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * A node's view of the {@link InPlaceServer}. Tags, permits and switches are as in the other
 * layout.
 */
final class SimulatedInPlaceStore extends SimulatedStore {
  private final Simulation world;
  private final InPlaceServer server;
  private final SimulatedProcess process;
  private final Connection connection;

  SimulatedInPlaceStore(
      Simulation world,
      SimulatedProcess process,
      Connection connection,
      SimulatedSubscription subscription) {
    super(world, process, connection, subscription);
    this.world = world;
    this.server = world.inPlace;
    this.process = process;
    this.connection = connection;
  }

  @Override
  EntryStore entries() {
    InPlaceServerEntries entries =
        new InPlaceServerEntries(
            server,
            connection,
            process,
            () -> process.origin() - world.timeline.upTo(Scenario.LONGEST_HOP));
    if (world.scenario.settings().policy().local().mode() != Policy.Local.Mode.OFF) {
      WorkloadKeys.CACHES.forEach(entries::readWithExpiry);
    }
    return entries;
  }

  @Override
  public CompletableFuture<LeaseAnswer> acquire(Key key, LeaseRequest claim) {
    return connection.send("acquire", key, () -> server.acquire(key, claim), () -> null);
  }

  @Override
  public CompletableFuture<Boolean> renew(Key key, LoadGrant grant, Duration lease) {
    return connection.send("renew", key, () -> server.renew(key, grant, lease));
  }

  @Override
  public CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release) {
    return connection.send("release", key, () -> server.release(key, grant, release));
  }

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    return connection.send("evict", key, () -> server.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> clear(String cache) {
    return tell("clear loads", cache, () -> world.server.clearLoads(cache))
        .thenCompose(done -> connection.send("clear", cache, () -> server.clearEntries(cache)));
  }
}
