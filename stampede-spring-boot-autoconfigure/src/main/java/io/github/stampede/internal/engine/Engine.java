package io.github.stampede.internal.engine;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.load.LeaseKeeper;
import io.github.stampede.internal.engine.load.Permits;
import io.github.stampede.internal.engine.read.CacheCall;
import io.github.stampede.internal.engine.read.KeyRead;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.local.LocalMemory;
import io.github.stampede.internal.local.LocalTier;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.KeyPage;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node of the fleet. The blocking and the asynchronous calls are two drivers of the same {@link
 * CacheCall}, and a single key is a batch of one.
 *
 * <p>A call fails with {@link LoadFailure}, with {@link StampedeOverloadException}, or with {@link
 * CancellationException} if it was interrupted while waiting. Only warming fails with the store.
 */
public final class Engine {
  private static final Logger log = LoggerFactory.getLogger(Engine.class);

  private final NodeState node;

  private final KillSwitches switches;

  /** The reset that comes with a node's first subscription says nothing about the store. */
  private final AtomicBoolean starting = new AtomicBoolean(true);

  /** A load that is running on this node. */
  public record RunningLoad(Key key, LoadCause cause, Duration runningFor, int waiters) {}

  /**
   * One record of an entry, without its value.
   *
   * @param freshFor negative once it is stale; null if it never expires
   */
  public record RecordState(
      Duration age,
      @Nullable Duration freshFor,
      Duration loadTime,
      int bytes,
      boolean isNull,
      Set<String> tags) {}

  /** What the store holds for a key. */
  public record KeyState(List<RecordState> records, Duration leaseLeft) {}

  /** An engine whose values in the process have the default limit to themselves. */
  public Engine(
      Store store, EntryStore entries, EngineEnvironment environment, Duration fallbackTtl) {
    this(store, entries, environment, fallbackTtl, new LocalMemory(LocalMemory.DEFAULT_LIMIT));
  }

  /**
   * Starts the store, which the engine then owns.
   *
   * @param fallbackTtl how long a value is served while the store cannot be used
   * @param localMemory bounds those values and the local tier's together
   */
  public Engine(
      Store store,
      EntryStore entries,
      EngineEnvironment environment,
      Duration fallbackTtl,
      LocalMemory localMemory) {
    this.node = new NodeState(store, entries, environment, fallbackTtl, localMemory);

    this.switches = new KillSwitches(node);

    store.start(this::onNotice);
  }

  /** Adds a cache, or returns the one that has that name already. */
  public CacheState cacheState(CacheDefinition settings) {
    if (TenantScope.tenantOf(settings.name()) != null) {
      throw new IllegalArgumentException(
          "The name of cache '%s' is followed by the control character U+001F. Remove it."
              .formatted(TenantScope.nameOf(settings.name())));
    }
    if (settings.policy().local().mode() != Policy.Local.Mode.OFF) {
      node.store.follow(settings.name());
    }
    CacheState cacheState =
        node.cacheStates.computeIfAbsent(
            settings.name(),
            name ->
                new CacheState(
                    settings,
                    new LocalTier(
                        settings.policy(),
                        node.fallbackTtl,
                        node.fallback,
                        node.localMemory,
                        node.invalidations,
                        node.env),
                    new Permits(name, settings.policy(), node.store, node.env)));
    switches.apply(cacheState);
    return cacheState;
  }

  /** Answers for one typed key, on this thread. */
  public Answer get(Request request, TypedKey typedKey) {
    long now = node.env.nanos();
    double xfetchDraw = xfetchDraw();
    Answer hit = localHit(request, typedKey, now, xfetchDraw);
    return hit != null
        ? hit
        : new CacheCall(node, request, List.of(typedKey), now, xfetchDraw).run().get(0);
  }

  /** Answers for distinct typed keys of one cache, in their order, on this thread. */
  public List<Answer> getAll(Request request, List<TypedKey> typedKeys) {
    return new CacheCall(node, request, typedKeys, node.env.nanos(), xfetchDraw()).run();
  }

  /**
   * As {@link #getAll}, without blocking. The future never completes on an I/O thread. Cancelling
   * it ends this caller's wait; a load that has begun goes on for the others.
   */
  public CompletableFuture<List<Answer>> getAllAsync(Request request, List<TypedKey> typedKeys) {
    return new CacheCall(node, request, typedKeys, node.env.nanos(), xfetchDraw()).runAsync();
  }

  /** Gives the engine the application's tracker, before any call. */
  public void track(DependencyTracker tracker) {
    node.tracker = tracker;
  }

  public WritePath writes() {
    return node.writes;
  }

  public KillSwitches switches() {
    return switches;
  }

  public EngineEnvironment environment() {
    return node.env;
  }

  /**
   * Starts following a transaction. It must be ended, by a commit or a rollback.
   *
   * @param beganAt a time on the environment's clock that is not after its first read
   */
  public CacheTransaction transaction(long beganAt, CacheTransaction.Access access) {
    return new CacheTransaction(node, beganAt, access);
  }

  /** Whether the breaker is open for any server. */
  public boolean isDegraded() {
    return node.store.isDegraded();
  }

  /** What is wrong with the store short of an outage, each with its remedy. */
  public List<String> problems() {
    return node.store.problems();
  }

  /** How many evictions wait to be replayed. */
  public int backlog() {
    return node.replay.size();
  }

  /** How many callers wait in a cache's flights. */
  public int waiters(CacheState cacheState) {
    return node.flights
        .all()
        .filter(flight -> cacheState.owns(flight.typedKey().key()))
        .mapToInt(Flight::waiters)
        .sum();
  }

  /** A cache's loads that may still write, longest first. */
  public List<RunningLoad> runningLoads(CacheState cacheState) {
    long now = node.env.nanos();
    return node.leases.stream()
        .map(lease -> lease.describe(now))
        .filter(load -> cacheState.owns(load.key()))
        .sorted(Comparator.comparing(RunningLoad::runningFor).reversed())
        .toList();
  }

  /**
   * What a read would find now, in the local tier or the store. It blocks, and counts no read.
   * Fails if the store does.
   */
  public @Nullable CachedValue stored(CacheState cacheState, TypedKey typedKey) {
    if (node.store.isDown(typedKey.key())) {
      throw StoreException.notAnswering();
    }
    CachedValue copy =
        cacheState.local().find(typedKey, node.env.nanos(), node.store.heardAt(typedKey.key()));
    return copy != null ? copy : node.fetcher.fetch(typedKey).join().find().value();
  }

  /** As {@link Store#keys}. */
  public CompletableFuture<KeyPage> keys(
      String scopedCache, String keyPrefix, @Nullable String cursor) {
    return node.store.keys(scopedCache, keyPrefix, cursor);
  }

  /** Reads a key's state from the store. Fails if the store does. */
  public CompletableFuture<KeyState> inspect(Key key) {
    return node.entries
        .get(key)
        .thenCombine(
            node.store.leaseLeft(key),
            (entry, leaseLeft) ->
                new KeyState(entry.records().stream().map(this::describe).toList(), leaseLeft));
  }

  /**
   * Gives background loads some time to finish, frees the leases of those that do not, sends what
   * evictions it can, and closes the store. Later calls go to the origin.
   */
  public void close(Duration grace) {
    try {
      node.background.stop(grace);
      List<CompletableFuture<Boolean>> last =
          new ArrayList<>(
              Futures.together(node.store, List.copyOf(node.leases), LeaseKeeper::abandon));
      last.add(node.replay.sendDue());
      Futures.all(last).get(2 * node.store.timeout().toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      log.debug("Leases could not be freed at shutdown, and will lapse", e);
    } finally {
      node.store.close();
      node.onNotice(new Notice.Down());
      node.fallback.close();
      node.cacheStates.values().forEach(cacheState -> cacheState.local().close());
    }
    if (node.replay.size() > 0) {
      log.warn(
          "{} evictions never reached Redis. Their entries may be served until they expire.",
          node.replay.size());
    }
  }

  /**
   * Answers a fresh local hit as a {@link KeyRead} would. Starting a call for it would cost several
   * times the hit itself.
   */
  private @Nullable Answer localHit(
      Request request, TypedKey typedKey, long now, double xfetchDraw) {
    CacheState cacheState = request.cacheState();
    CachedValue copy = cacheState.local().find(typedKey, now, node.store.heardAt(typedKey.key()));
    if (copy == null) {
      return null;
    }
    boolean hit =
        request.kind() == Request.Kind.GET
            && request.transaction() == null
            && request.loadStack().dependencies() == null
            && !request.bypasses(typedKey)
            && !node.store.isDown(typedKey.key())
            && copy.lifespan().at(now, request.policy(), xfetchDraw) == Freshness.FRESH;
    return hit
        ? cacheState.served(
            typedKey.key(),
            new Answer(copy.payload().value(), Answer.Source.LOCAL, 0, null),
            now,
            xfetchDraw)
        : null;
  }

  private RecordState describe(StoredEntry.Item record) {
    StoredValue value = record.value();
    Duration age = Duration.ofNanos(node.env.nanos() - record.writtenAt());
    Duration freshFor =
        value.ttlMillis() == 0 ? null : Duration.ofMillis(value.ttlMillis()).minus(age);
    return new RecordState(
        age,
        freshFor,
        Duration.ofNanos(value.loadNanos()),
        record.bytes(),
        value.payload() == null,
        value.tags().keySet().stream()
            .filter(tag -> !ClearTag.is(tag) && !TagMark.is(tag))
            .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  private void onNotice(Notice notice) {
    tellFilters(notice);
    node.onNotice(notice);
    if (notice instanceof Notice.Switched || notice instanceof Notice.Reset) {
      switches.refresh();
    }
  }

  private void tellFilters(Notice notice) {
    if (notice instanceof Notice.Evicted evicted) {
      node.filterOf(evicted.key().cache()).overhear(notice);
    } else if (notice instanceof Notice.Cleared cleared) {
      node.filterOf(cleared.cache()).overhear(notice);
    } else if (notice instanceof Notice.Down) {
      starting.set(false);
    } else if (notice instanceof Notice.Reset && !starting.getAndSet(false)) {
      node.cacheStates.values().forEach(cacheState -> cacheState.filter().markUncertain());
    }
  }

  private double xfetchDraw() {
    return 1 - node.env.draw();
  }
}
