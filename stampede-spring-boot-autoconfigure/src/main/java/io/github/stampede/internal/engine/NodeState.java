package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy.Local.Eviction;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Flights;
import io.github.stampede.internal.engine.flight.WakeReason;
import io.github.stampede.internal.engine.load.BackgroundLoads;
import io.github.stampede.internal.engine.load.Backoffs;
import io.github.stampede.internal.engine.load.LeaseKeeper;
import io.github.stampede.internal.engine.load.LeaseLengths;
import io.github.stampede.internal.engine.read.EntryFetcher;
import io.github.stampede.internal.engine.read.TimeToIdle;
import io.github.stampede.internal.engine.write.EvictionReplay;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.local.Invalidations;
import io.github.stampede.internal.local.LocalEntries;
import io.github.stampede.internal.local.LocalMemory;
import io.github.stampede.internal.local.LocalTier;
import io.github.stampede.internal.store.DelegateClearTag;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The parts that all caches of one engine share. */
public final class NodeState {
  private static final int FALLBACK_KEYS = 100_000;

  public final Store store;
  public final EntryStore entries;
  public final EngineEnvironment env;
  public final Duration fallbackTtl;
  final Map<String, CacheState> cacheStates = new ConcurrentHashMap<>();
  public final Invalidations invalidations;
  final LocalMemory localMemory;
  public final LocalEntries fallback;
  public final Backoffs backoffs;
  public final ClearTags clearTags;
  public final EvictionReplay replay;
  public final EntryFetcher fetcher;
  public final WritePath writes;
  public final TimeToIdle timeToIdle;
  public final Flights flights = new Flights();
  public final BackgroundLoads background = new BackgroundLoads();
  public final LeaseLengths leaseLengths = new LeaseLengths();

  /** Set once, before any call, if the application has one. */
  volatile DependencyTracker tracker = (cache, tags, notStoredBecause) -> {};

  /** The loads that may still write, for shutdown and for operators. */
  public final Set<LeaseKeeper> leases = ConcurrentHashMap.newKeySet();

  NodeState(
      Store store,
      EntryStore entries,
      EngineEnvironment env,
      Duration fallbackTtl,
      LocalMemory localMemory) {
    this.store = store;
    this.entries = entries;
    this.env = env;
    this.fallbackTtl = fallbackTtl;
    this.invalidations = new Invalidations(env);
    this.localMemory = localMemory;
    this.fallback =
        new LocalEntries(
            FALLBACK_KEYS, 0, Eviction.TINYLFU, localMemory, fallbackTtl, invalidations, env);
    this.backoffs = new Backoffs(env);
    this.clearTags = new ClearTags(store, cacheStates);
    this.replay = new EvictionReplay(store, env, eviction -> WritePath.sendToStore(this, eviction));
    this.fetcher = new EntryFetcher(store, entries, replay, clearTags, env);
    this.timeToIdle = new TimeToIdle(store, env);
    this.writes = new WritePath(this);
  }

  /** Whether a wake-up published now can be expected to arrive. */
  public boolean isListening(Key key) {
    return env.nanos() - store.heardAt(key) <= LocalTier.LONGEST_SILENCE;
  }

  /** Offers a copy of what the store holds to a cache's local tier. */
  public void keepCopy(CacheState cacheState, CachedValue copy, long readAt) {
    if (cacheState.local().keep(copy, readAt)) {
      store.keepListening(cacheState.policy().local().ttl());
    }
  }

  /** Acts on a notice from the store, or on this node's own write before its notice comes back. */
  public void onNotice(Notice notice) {
    if (notice instanceof Notice.Settled settled) {
      flights
          .of(settled.key())
          .forEach(flight -> flight.settledElsewhere(WakeReason.of(settled.advice())));
    } else if (notice instanceof Notice.Evicted evicted) {
      Key key = evicted.key();
      invalidations.ofKey(key);
      fallback.remove(key);
      inCacheState(key.cache(), cacheState -> cacheState.local().remove(key));
      flights.of(key).forEach(Flight::evicted);
    } else if (notice instanceof Notice.Cleared cleared) {
      invalidations.ofCache(cleared.cache());
      inCacheState(cleared.cache(), cacheState -> cacheState.events().cleared(cleared.cache()));
      inCacheState(cleared.cache(), cacheState -> cacheState.local().clear(cleared.cache()));
      flights
          .all()
          .filter(flight -> flight.typedKey().key().cache().equals(cleared.cache()))
          .forEach(Flight::evicted);
    } else if (notice.equals(Notice.ALL_TAGS_EVICTED)) {
      dropAllCopies();
      flights.all().filter(flight -> !flight.typedKey().tags().isEmpty()).forEach(Flight::evicted);
    } else if (notice instanceof Notice.TagEvicted evicted) {
      invalidations.ofTag(evicted.tag());
      DelegateClearTag.cacheOf(evicted.tag())
          .ifPresent(name -> inCacheState(name, cacheState -> cacheState.events().cleared(name)));
      flights
          .all()
          .filter(flight -> flight.typedKey().tags().contains(evicted.tag()))
          .forEach(Flight::evicted);
    } else if (notice instanceof Notice.PermitFreed freed) {
      inCacheState(freed.cache(), cacheState -> cacheState.permits().freedElsewhere());
    } else if (notice instanceof Notice.Down) {
      flights.all().forEach(Flight::storeWentDown);
    } else if (notice instanceof Notice.Following) {
      dropAllCopies();
    } else if (notice instanceof Notice.Reset) {
      dropAllCopies();
      flights.all().forEach(Flight::noticesMissed);
    }
  }

  /** Whether the store is sure that the key, its cache and its tags were not evicted since then. */
  public CompletableFuture<Boolean> notEvictedSince(long time, TypedKey typedKey) {
    List<String> all =
        typedKey.tags().isEmpty() ? List.of() : List.of(Notice.ALL_TAGS_EVICTED.tag());
    return clearTags
        .tagsOf(typedKey)
        .thenCompose(
            tags ->
                store.sinceEviction(
                    typedKey.key(),
                    Stream.concat(tags.stream().filter(tag -> !TagMark.is(tag)), all.stream())
                        .toList()))
        .thenApply(since -> since.toNanos() > env.nanos() - time && !replay.covers(typedKey));
  }

  /**
   * Whether the store is sure that none of these tags, all of one route, was evicted since then.
   */
  public CompletableFuture<Boolean> tagsNotEvictedSince(long time, List<String> tags) {
    if (tags.isEmpty()) {
      return CompletableFuture.completedFuture(true);
    }
    Key ofNoCache = new Key(RouteScope.of("", RouteScope.routeOf(tags.get(0))), "-");
    return store
        .sinceEviction(
            ofNoCache,
            Stream.concat(tags.stream(), Stream.of(Notice.ALL_TAGS_EVICTED.tag())).toList())
        .thenApply(since -> since.toNanos() > env.nanos() - time);
  }

  /** Reads the tags' tokens in one round trip, and makes them last at least {@code keep}. */
  public CompletableFuture<Map<String, Long>> touchTags(Collection<String> tags, Duration keep) {
    if (tags.isEmpty()) {
      return CompletableFuture.completedFuture(Map.of());
    }
    return Futures.replies(
        store,
        tags,
        tag ->
            TagMark.is(tag)
                ? CompletableFuture.completedFuture(TagMark.TOKEN)
                : store.touchTag(tag, keep));
  }

  /** Counts a clear that this node is asked for. */
  public void noteClear(String scopedCache) {
    inCacheState(scopedCache, cacheState -> cacheState.events().clearSent());
    if (store.favoursInstantClears() && !clearTags.isInstant(scopedCache)) {
      inCacheState(scopedCache, cacheState -> cacheState.clearRate().swept(env.nanos()));
    }
  }

  public KeyFilter filterOf(String scopedCache) {
    CacheState cacheState = cacheStates.get(TenantScope.nameOf(scopedCache));
    return cacheState == null ? KeyFilter.NONE : cacheState.filter();
  }

  private void dropAllCopies() {
    invalidations.ofEverything();
    fallback.empty();
    cacheStates.values().forEach(cacheState -> cacheState.local().empty());
  }

  private void inCacheState(String cache, Consumer<CacheState> action) {
    CacheState cacheState = cacheStates.get(TenantScope.nameOf(cache));
    if (cacheState != null) {
      action.accept(cacheState);
    }
  }
}
