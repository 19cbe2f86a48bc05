package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Flights;
import io.github.stampede.internal.engine.flight.WakeReason;
import io.github.stampede.internal.engine.load.BackgroundLoads;
import io.github.stampede.internal.engine.load.Backoffs;
import io.github.stampede.internal.engine.load.LeaseKeeper;
import io.github.stampede.internal.engine.read.EntryFetcher;
import io.github.stampede.internal.engine.write.EvictionReplay;
import io.github.stampede.internal.local.Invalidations;
import io.github.stampede.internal.local.LocalTier;
import io.github.stampede.internal.local.Shelf;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The parts that all caches of one engine share. */
public final class Node {
  private static final int FALLBACK_KEYS = 100_000;
  private static final long FALLBACK_BYTES = 64L << 20;

  public final Store store;
  public final EntryStore entries;
  public final Environment env;
  public final Duration fallbackTtl;
  final Map<String, Region> regions = new ConcurrentHashMap<>();
  public final Invalidations invalidations;
  public final Shelf fallback;
  public final Backoffs backoffs;
  public final EvictionReplay backlog;
  public final EntryFetcher fetcher;
  public final Flights flights = new Flights();
  public final BackgroundLoads background;

  /** The loads that may still write, for shutdown and for operators. */
  public final Set<LeaseKeeper> leases = ConcurrentHashMap.newKeySet();

  Node(Store store, EntryStore entries, Environment env, Duration fallbackTtl) {
    this.store = store;
    this.entries = entries;
    this.env = env;
    this.fallbackTtl = fallbackTtl;
    this.invalidations = new Invalidations(env);
    this.fallback = new Shelf(FALLBACK_KEYS, FALLBACK_BYTES, fallbackTtl, invalidations, env);
    this.backoffs = new Backoffs(env);
    this.backlog = new EvictionReplay(store, env, eviction -> Writes.sendToStore(this, eviction));
    this.fetcher = new EntryFetcher(store, entries, backlog, env);
    this.background = new BackgroundLoads();
  }

  /** Whether a wake-up published now can be expected to arrive. */
  public boolean isListening() {
    return env.nanos() - store.heardAt() <= LocalTier.LONGEST_SILENCE;
  }

  /** Acts on a notice from the store, or on this node's own write before its notice comes back. */
  void onNotice(Notice notice) {
    if (notice instanceof Notice.Settled settled) {
      flights
          .of(settled.key())
          .forEach(flight -> flight.settledElsewhere(WakeReason.of(settled.advice())));
    } else if (notice instanceof Notice.Evicted evicted) {
      Key key = evicted.key();
      invalidations.ofKey(key);
      fallback.remove(key);
      inRegion(key.cache(), region -> region.local().remove(key));
      flights.of(key).forEach(Flight::evicted);
    } else if (notice instanceof Notice.Cleared cleared) {
      invalidations.ofCache(cleared.cache());
      inRegion(cleared.cache(), region -> region.local().clear(cleared.cache()));
      flights
          .all()
          .filter(flight -> flight.subject().key().cache().equals(cleared.cache()))
          .forEach(Flight::evicted);
    } else if (notice.equals(Notice.ALL_TAGS_EVICTED)) {
      dropAllCopies();
      flights.all().filter(flight -> !flight.subject().tags().isEmpty()).forEach(Flight::evicted);
    } else if (notice instanceof Notice.TagEvicted evicted) {
      invalidations.ofTag(evicted.tag());
      flights
          .all()
          .filter(flight -> flight.subject().tags().contains(evicted.tag()))
          .forEach(Flight::evicted);
    } else if (notice instanceof Notice.PermitFreed freed) {
      inRegion(freed.cache(), region -> region.permits().freedElsewhere());
    } else if (notice instanceof Notice.Down) {
      flights.all().forEach(Flight::storeWentDown);
    } else if (notice instanceof Notice.Reset) {
      dropAllCopies();
      flights.all().forEach(Flight::noticesMissed);
    }
  }

  /** Whether the store is sure that the key, its cache and its tags were not evicted since then. */
  public CompletableFuture<Boolean> notEvictedSince(long time, Subject subject) {
    List<String> tags =
        subject.tags().isEmpty()
            ? List.of()
            : Stream.concat(subject.tags().stream(), Stream.of(Notice.ALL_TAGS_EVICTED.tag()))
                .toList();
    return store
        .sinceEviction(subject.key(), tags)
        .thenApply(since -> since.toNanos() > env.nanos() - time && !backlog.covers(subject));
  }

  KeyFilter filterOf(String scopedCache) {
    Region region = regions.get(TenantScope.nameOf(scopedCache));
    return region == null ? KeyFilter.NONE : region.filter();
  }

  private void dropAllCopies() {
    invalidations.ofEverything();
    fallback.empty();
    regions.values().forEach(region -> region.local().empty());
  }

  private void inRegion(String cache, Consumer<Region> action) {
    Region region = regions.get(TenantScope.nameOf(cache));
    if (region != null) {
      action.accept(region);
    }
  }
}
