package io.github.stampede.proof.simulation;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.memory.MemoryServer;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.KeyPage;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.filter.FilterStorage;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A node's view of the real {@link MemoryServer}, from across a simulated network. */
class SimulatedStore implements Store {

  private final Timeline timeline;
  private final MemoryServer server;
  private final SimulatedProcess process;
  private final Connection connection;
  private final SimulatedSubscription subscription;

  SimulatedStore(
      Simulation world,
      SimulatedProcess process,
      Connection connection,
      SimulatedSubscription subscription) {
    this.timeline = world.timeline;
    this.server = world.server;
    this.process = process;
    this.connection = connection;
    this.subscription = subscription;
  }

  /** The values that go with this store. */
  EntryStore entries() {
    return new BinaryEntryStore(this);
  }

  @Override
  public void start(Consumer<Notice> listener) {
    subscription.start(listener);
  }

  @Override
  public boolean isDown(Key key) {
    return connection.isDown();
  }

  @Override
  public boolean isDegraded() {
    return connection.isDown();
  }

  @Override
  public long heardAt() {
    return process.origin() + subscription.heardAt();
  }

  @Override
  public void together(Runnable commands) {
    commands.run();
  }

  @Override
  public CompletableFuture<RawEntry> get(Key key) {
    long error = timeline.upTo(Scenario.LONGEST_HOP);
    return connection.send(
        "get",
        key,
        () -> {
          RawEntry reading = server.get(key);
          return new RawEntry(reading.bytes(), reading.epoch() + process.origin() - error);
        });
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
  public CompletableFuture<OptionalLong> fill(Key key, LoadGrant grant, EntryWrite write) {
    return connection.send("fill", key, () -> server.fill(key, grant, write));
  }

  @Override
  public CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release) {
    return connection.send("release", key, () -> server.release(key, grant, release));
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    return connection.send("remove record", key, () -> server.removeRecord(key, grant, id));
  }

  @Override
  public CompletableFuture<Boolean> put(Key key, EntryWrite write, byte[] seen) {
    return connection.send("put", key, () -> server.put(key, write, seen), () -> server.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    return connection.send("evict", key, () -> server.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Key key, byte[] stamp, byte[] entry, Duration lifetime) {
    return connection.send("replace", key, () -> server.replace(key, stamp, entry, lifetime));
  }

  @Override
  public CompletableFuture<Boolean> announce(Key key) {
    return connection.send("announce", key, () -> server.announce(key));
  }

  @Override
  public CompletableFuture<Boolean> extend(Key key, byte[] stamp, Duration lifetime) {
    return connection.send("extend", key, () -> server.extend(key, stamp, lifetime));
  }

  @Override
  public CompletableFuture<Boolean> clear(String cache) {
    return tell("clear loads", cache, () -> server.clearLoads(cache))
        .thenCompose(done -> connection.send("clear", cache, () -> server.clearEntries(cache)));
  }

  @Override
  public CompletableFuture<KeyPage> keys(String cache, String keyPrefix, String cursor) {
    throw new UnsupportedOperationException("No simulated operator lists keys");
  }

  @Override
  public CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix) {
    throw new UnsupportedOperationException("No simulated operator evicts by prefix");
  }

  @Override
  public CompletableFuture<Boolean> clearInstantly(String cache) {
    return connection.send("clear instantly", cache, () -> server.clearInstantly(cache));
  }

  @Override
  public CompletableFuture<Long> tagToken(String tag) {
    return connection.send("read tag", tag, () -> server.tagToken(tag));
  }

  @Override
  public CompletableFuture<Long> touchTag(String tag, Duration keep) {
    return connection.send("touch tag", tag, () -> server.touchTag(tag, keep));
  }

  @Override
  public CompletableFuture<Void> evictTag(String tag) {
    return tell("evict tag", tag, () -> server.evictTag(tag));
  }

  @Override
  public CompletableFuture<Void> evictAllTags() {
    return tell("evict all tags", "", server::evictAllTags);
  }

  @Override
  public CompletableFuture<Duration> sinceEviction(Key key, List<String> tags) {
    return connection.send("since eviction", key, () -> server.sinceEviction(key, tags));
  }

  @Override
  public Duration evictionMemory() {
    return server.evictionMemory();
  }

  @Override
  public Duration timeout() {
    return Scenario.TIMEOUT;
  }

  @Override
  public CompletableFuture<Boolean> takePermit(String cache, PermitRequest request) {
    return connection.send("take permit", request.token(), () -> server.takePermit(cache, request));
  }

  @Override
  public CompletableFuture<Void> returnPermit(String cache, long token) {
    return tell("return permit", token, () -> server.returnPermit(cache, token));
  }

  @Override
  public CompletableFuture<Void> switchOff(String cache) {
    return tell("switch off", cache, () -> server.switchOff(cache));
  }

  @Override
  public CompletableFuture<Void> switchOn(String cache) {
    return tell("switch on", cache, () -> server.switchOn(cache));
  }

  @Override
  public CompletableFuture<Set<String>> switchedOff() {
    return connection.send("read switches", "", server::switchedOff);
  }

  @Override
  public CompletableFuture<Duration> leaseLeft(Key key) {
    return connection.send("lease left", key, () -> server.leaseLeft(key));
  }

  @Override
  public FilterStorage filterStorage(String cache) {
    throw new UnsupportedOperationException("No simulated cache has a filter");
  }

  @Override
  public void close() {
    process.kill();
  }

  CompletableFuture<Void> tell(String name, Object about, Runnable command) {
    return connection.send(
        name,
        about,
        () -> {
          command.run();
          return null;
        });
  }
}
