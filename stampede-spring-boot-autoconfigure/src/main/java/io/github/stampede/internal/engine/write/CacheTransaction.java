package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.local.LocalEntries;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The cache's side of one database transaction: the writes that wait for its end, and the loads
 * that wait for its commit. Until then it reads nothing from the cache that it has touched.
 */
public final class CacheTransaction {
  /** What the transaction may do to the database. */
  public enum Access {
    READ_ONLY,
    READ_WRITE
  }

  /** A load by this transaction, whose value only it may read so far. */
  public interface OwnLoad {
    CompletableFuture<Optional<CachedValue>> valueUnlessEvicted();

    /** Why the store was not used for it, if it was not. */
    default @Nullable StoreException storeFailure() {
      return null;
    }

    /** If so, the transaction must not wait for the key, as it would wait for itself. */
    default boolean mayHoldLease() {
      return false;
    }
  }

  /** A load that is stored and shared if the transaction commits. */
  public interface UncommittedLoad extends OwnLoad {
    /** All that the value has. */
    Set<String> tags();

    CompletableFuture<WriteResult> commit();

    CompletableFuture<WriteResult> discard();

    @Override
    default boolean mayHoldLease() {
      return true;
    }
  }

  private static final int MOST_KEPT_VALUES = 10_000;
  private static final long MOST_KEPT_BYTES = 16L << 20;

  private record Put(TypedKey typedKey, Loaded.Value value) {}

  /**
   * What happens to a key: {@code put} on a commit, and otherwise an eviction if one was asked for.
   */
  private record KeyWrite(CacheState cacheState, @Nullable Put put, boolean evicted) {}

  private final NodeState node;
  private final WritePath writes;
  private final long beganAt;
  private final Access access;
  private final Map<Key, KeyWrite> keys = new LinkedHashMap<>();

  /** The keys whose eviction keeps the value for a load that fails. */
  private final Set<Key> expiring = new HashSet<>();

  private final Set<String> caches = new LinkedHashSet<>();
  private final Set<String> tags = new LinkedHashSet<>();
  private final Map<TypedKey, UncommittedLoad> loads = new LinkedHashMap<>();

  /** Values from a snapshot that is too old to be stored. Null until there is one. */
  private @Nullable LocalEntries kept;

  private boolean ended;
  private boolean onlyOnCommit;
  private boolean uncertain;

  public CacheTransaction(NodeState node, long beganAt, Access access) {
    this.node = node;
    this.writes = node.writes;
    this.beganAt = beganAt;
    this.access = access;
  }

  public synchronized void evict(CacheState cacheState, Key key) {
    keys.put(key, new KeyWrite(cacheState, null, true));
    expiring.remove(key);
  }

  /**
   * Leaves an expiry for the end. After another write of the key, it is an eviction.
   *
   * @return false if the end has come, so that it is due now
   */
  public synchronized boolean expire(CacheState cacheState, Key key) {
    if (!ended && keys.put(key, new KeyWrite(cacheState, null, true)) == null) {
      expiring.add(key);
    }
    return !ended;
  }

  /** Gives up any value that it has loaded or put for the key, and that the store has not seen. */
  public synchronized void dropOwnValue(CacheState cacheState, Key key) {
    KeyWrite write = keys.get(key);
    if ((write != null && write.put() != null)
        || loads.keySet().stream().anyMatch(typedKey -> typedKey.key().equals(key))) {
      evict(cacheState, key);
    }
    if (kept != null) {
      kept.remove(key);
    }
  }

  /** The value is encoded at the commit, when it has the state that the database was given. */
  public synchronized void put(CacheState cacheState, TypedKey typedKey, Loaded.Value value) {
    KeyWrite before = keys.get(typedKey.key());
    expiring.remove(typedKey.key());
    keys.put(
        typedKey.key(),
        new KeyWrite(cacheState, new Put(typedKey, value), before != null && before.evicted()));
  }

  public synchronized void clear(String scopedCache) {
    keys.keySet().removeIf(key -> key.cache().equals(scopedCache));
    caches.add(scopedCache);
  }

  public synchronized void evictTag(String tag) {
    tags.add(tag);
  }

  /**
   * Makes a plain rollback leave keys and caches as they are, as it does in Spring's own caches.
   */
  public synchronized void evictOnlyOnCommit() {
    onlyOnCommit = true;
  }

  /**
   * Part of the work was undone, or may have been: a rollback to a savepoint, or an unknown ending.
   * Puts so far become evictions, and loads so far are dropped.
   */
  public void markUncertain() {
    synchronized (this) {
      uncertain = true;
      keys.replaceAll((key, change) -> new KeyWrite(change.cacheState(), null, true));
      kept = null;
    }
    dropLoads();
  }

  /** Frees the leases of what was loaded so far, which will not be stored. */
  public void dropLoads() {
    takeLoads().values().forEach(UncommittedLoad::discard);
  }

  /** Applies the evictions and the puts, and stores what was loaded and not touched since. */
  public CompletableFuture<WriteResult> commit() {
    return end(
        (typedKey, load) -> touches(typedKey.key(), load.tags()) ? load.discard() : load.commit(),
        KeyWrite::put);
  }

  /** Applies the evictions alone. */
  public CompletableFuture<WriteResult> rollBack() {
    synchronized (this) {
      if (onlyOnCommit && !uncertain) {
        keys.clear();
        caches.clear();
      }
    }
    return end((typedKey, load) -> load.discard(), change -> null);
  }

  public long beganAt() {
    return beganAt;
  }

  public boolean canWrite() {
    return access == Access.READ_WRITE;
  }

  public synchronized boolean touches(Key key, Collection<String> tagNames) {
    return keys.containsKey(key) || caches.contains(key.cache()) || evictsAnyOf(tagNames);
  }

  private synchronized boolean evictsAnyOf(Collection<String> tagNames) {
    return !Collections.disjoint(tags, tagNames);
  }

  public synchronized boolean holdsLoads() {
    return !loads.isEmpty();
  }

  public synchronized @Nullable OwnLoad loadOf(TypedKey typedKey) {
    OwnLoad uncommitted = loads.get(typedKey);
    CachedValue value = uncommitted != null || kept == null ? null : kept.find(typedKey);
    if (value == null) {
      return uncommitted;
    }
    return () ->
        node.notEvictedSince(value.asOf(), typedKey.withTags(value.tags()))
            .thenApply(usable -> usable ? Optional.of(value) : Optional.empty());
  }

  /** Keeps a value for this transaction alone, for as long as the store remembers evictions. */
  public synchronized void keep(CachedValue value) {
    if (ended) {
      return;
    }
    if (kept == null) {
      kept =
          new LocalEntries(
              MOST_KEPT_VALUES,
              MOST_KEPT_BYTES,
              node.store.evictionMemory(),
              node.invalidations,
              node.env);
    }
    kept.keep(value);
  }

  public void defer(TypedKey typedKey, UncommittedLoad load) {
    UncommittedLoad dropped;
    synchronized (this) {
      dropped = ended ? load : loads.put(typedKey, load);
    }
    if (dropped != null) {
      dropped.discard();
    }
  }

  /**
   * A put whose value fails to encode becomes an eviction, and fails the result once all is sent.
   */
  private CompletableFuture<WriteResult> end(
      BiFunction<TypedKey, UncommittedLoad, CompletableFuture<WriteResult>> endLoad,
      Function<KeyWrite, @Nullable Put> putOf) {
    Map<Key, KeyWrite> changes;
    Set<Key> expired;
    List<Supplier<CompletableFuture<WriteResult>>> early = new ArrayList<>();
    List<Supplier<CompletableFuture<WriteResult>>> together = new ArrayList<>();
    synchronized (this) {
      ended = true;
      kept = null;
      changes = new LinkedHashMap<>(keys);
      expired = Set.copyOf(expiring);
      caches.forEach(
          cache -> (mustEndFirst(cache) ? early : together).add(() -> writes.clear(cache)));
      tags.forEach(tag -> together.add(() -> writes.evictTag(tag)));
    }
    List<RuntimeException> failures = new ArrayList<>();
    changes.forEach(
        (key, change) -> {
          Put put = putOf.apply(change);
          try {
            if (put != null && !evictsAnyOf(put.typedKey().tags())) {
              together.add(writes.prepare(change.cacheState(), put.typedKey(), put.value(), this));
              return;
            }
          } catch (RuntimeException e) {
            failures.add(e);
          }
          if (expired.contains(key)) {
            together.add(() -> writes.conditional().expire(change.cacheState(), key));
          } else if (put != null || change.evicted()) {
            together.add(() -> writes.evict(change.cacheState(), key));
          }
        });
    takeLoads().forEach((typedKey, load) -> together.add(() -> endLoad.apply(typedKey, load)));
    return writes
        .inBursts(early, Supplier::get)
        .thenCompose(first -> writes.inBursts(together, Supplier::get).thenApply(first::and))
        .thenCompose(
            written ->
                failures.isEmpty()
                    ? CompletableFuture.completedFuture(written)
                    : CompletableFuture.failedFuture(failures.get(0)));
  }

  /**
   * Whether a clear must end before the other writes are sent. It would take a put that came after
   * it. And until a sweep ends, an evicted entry could be rebuilt from entries of the swept cache.
   */
  private synchronized boolean mustEndFirst(String cleared) {
    return !node.clearTags.isInstant(cleared)
        || keys.entrySet().stream()
            .anyMatch(key -> key.getKey().cache().equals(cleared) && key.getValue().put() != null);
  }

  private synchronized Map<TypedKey, UncommittedLoad> takeLoads() {
    Map<TypedKey, UncommittedLoad> taken = new LinkedHashMap<>(loads);
    loads.clear();
    return taken;
  }
}
