package io.github.stampede.internal.memory;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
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
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A node's view of a {@link MemoryServer} in the same process. It answers at once and never fails.
 */
public final class MemoryStore implements Store {
  private static final Duration NOMINAL_TIMEOUT = Duration.ofMillis(500);

  private final Clock clock;
  private final MemoryServer server;
  private final Queue<Notice> published;
  private final List<Consumer<Notice>> listeners;
  private volatile Consumer<Notice> listener = notice -> {};

  /** Creates the first node of a new server. */
  public MemoryStore(Clock clock, Duration evictionMemory) {
    this.clock = clock;
    this.published = new ArrayDeque<>();
    this.listeners = new CopyOnWriteArrayList<>();
    this.server = new MemoryServer(clock, evictionMemory, published::add);
  }

  /** Creates another node of the same server. */
  public MemoryStore(MemoryStore peer) {
    this.clock = peer.clock;
    this.published = peer.published;
    this.listeners = peer.listeners;
    this.server = peer.server;
  }

  @Override
  public void start(Consumer<Notice> listener) {
    this.listener = listener;
    listeners.add(listener);
    listener.accept(new Notice.Reset());
  }

  @Override
  public boolean isDown(Key key) {
    return false;
  }

  @Override
  public boolean isDegraded() {
    return false;
  }

  @Override
  public long heardAt() {
    return clock.nanos();
  }

  @Override
  public void together(Runnable commands) {
    commands.run();
  }

  @Override
  public CompletableFuture<RawEntry> get(Key key) {
    return ask(() -> server.get(key));
  }

  @Override
  public CompletableFuture<LeaseAnswer> acquire(Key key, LeaseRequest request) {
    return ask(() -> server.acquire(key, request));
  }

  @Override
  public CompletableFuture<Boolean> renew(Key key, LoadGrant grant, Duration lease) {
    return ask(() -> server.renew(key, grant, lease));
  }

  @Override
  public CompletableFuture<OptionalLong> fill(Key key, LoadGrant grant, EntryWrite write) {
    return ask(() -> server.fill(key, grant, write));
  }

  @Override
  public CompletableFuture<Boolean> release(Key key, LoadGrant grant, Release release) {
    return ask(() -> server.release(key, grant, release));
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    return ask(() -> server.removeRecord(key, grant, id));
  }

  @Override
  public CompletableFuture<Boolean> put(Key key, EntryWrite write, byte @Nullable [] seen) {
    return ask(() -> server.put(key, write, seen));
  }

  @Override
  public CompletableFuture<Boolean> evict(Key key) {
    return ask(() -> server.evict(key));
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Key key, byte[] stamp, byte @Nullable [] entry, Duration lifetime) {
    return ask(() -> server.replace(key, stamp, entry, lifetime));
  }

  @Override
  public CompletableFuture<Boolean> announce(Key key) {
    return ask(() -> server.announce(key));
  }

  @Override
  public CompletableFuture<Boolean> extend(Key key, byte[] stamp, Duration lifetime) {
    return ask(() -> server.extend(key, stamp, lifetime));
  }

  @Override
  public CompletableFuture<Boolean> clear(String cache) {
    return evictPrefix(cache, "");
  }

  @Override
  public CompletableFuture<KeyPage> keys(String cache, String keyPrefix, @Nullable String cursor) {
    return ask(server::keys)
        .thenApply(
            all ->
                KeyPage.of(
                    all.stream()
                        .filter(key -> key.cache().equals(cache))
                        .map(Key::text)
                        .filter(text -> text.startsWith(keyPrefix))
                        .iterator(),
                    cursor));
  }

  @Override
  public CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix) {
    return ask(
        () -> {
          server.clearLoads(cache);
          return server.clearEntries(cache, keyPrefix);
        });
  }

  @Override
  public CompletableFuture<Boolean> clearInstantly(String cache) {
    return ask(() -> server.clearInstantly(cache));
  }

  @Override
  public CompletableFuture<Long> tagToken(String tag) {
    return ask(() -> server.tagToken(tag));
  }

  @Override
  public CompletableFuture<Long> touchTag(String tag, Duration keep) {
    return ask(() -> server.touchTag(tag, keep));
  }

  @Override
  public CompletableFuture<Void> evictTag(String tag) {
    return tell(() -> server.evictTag(tag));
  }

  @Override
  public CompletableFuture<Void> evictAllTags() {
    return tell(server::evictAllTags);
  }

  @Override
  public CompletableFuture<Duration> sinceEviction(Key key, List<String> tags) {
    return ask(() -> server.sinceEviction(key, tags));
  }

  @Override
  public Duration evictionMemory() {
    return server.evictionMemory();
  }

  @Override
  public Duration timeout() {
    return NOMINAL_TIMEOUT;
  }

  @Override
  public CompletableFuture<Boolean> takePermit(String cache, PermitRequest request) {
    return ask(() -> server.takePermit(cache, request));
  }

  @Override
  public CompletableFuture<Void> returnPermit(String cache, long token) {
    return tell(() -> server.returnPermit(cache, token));
  }

  @Override
  public CompletableFuture<Void> switchOff(String cache) {
    return tell(() -> server.switchOff(cache));
  }

  @Override
  public CompletableFuture<Void> switchOn(String cache) {
    return tell(() -> server.switchOn(cache));
  }

  @Override
  public CompletableFuture<Set<String>> switchedOff() {
    return ask(server::switchedOff);
  }

  @Override
  public CompletableFuture<Duration> leaseLeft(Key key) {
    return ask(() -> server.leaseLeft(key));
  }

  @Override
  public FilterStorage filterStorage(String cache) {
    return new MemoryFilterStorage();
  }

  @Override
  public void close() {
    listeners.remove(listener);
  }

  /** Listeners ask the store things in turn, so they are told only once the step is over. */
  private <T> CompletableFuture<T> ask(Supplier<T> step) {
    T reply;
    List<Notice> notices;
    synchronized (server) {
      reply = step.get();
      notices = List.copyOf(published);
      published.clear();
    }
    notices.forEach(notice -> listeners.forEach(each -> each.accept(notice)));
    return CompletableFuture.completedFuture(reply);
  }

  private CompletableFuture<Void> tell(Runnable step) {
    return ask(() -> {
          step.run();
          return true;
        })
        .thenAccept(done -> {});
  }
}
