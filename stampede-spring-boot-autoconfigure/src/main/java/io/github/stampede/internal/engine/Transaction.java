package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.local.Shelf;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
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
public final class Transaction {
  /** What the transaction may do to the database. */
  public enum Access {
    READ_ONLY,
    READ_WRITE
  }

  /** A load by this transaction, whose value only it may read so far. */
  public interface OwnLoad {
    CompletableFuture<Optional<Copy>> valueUnlessEvicted();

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
    CompletableFuture<Optional<StoreException>> commit();

    CompletableFuture<Optional<StoreException>> discard();

    @Override
    default boolean mayHoldLease() {
      return true;
    }
  }

  private static final int MOST_KEPT_VALUES = 10_000;
  private static final long MOST_KEPT_BYTES = 16L << 20;

  private record Put(Subject subject, Loaded.Value value) {}

  /**
   * What happens to a key: {@code put} on a commit, and otherwise an eviction if one was asked for.
   */
  private record KeyWrite(Region region, @Nullable Put put, boolean evicted) {}

  private final Node node;
  private final Writes writes;
  private final long beganAt;
  private final Access access;
  private final Map<Key, KeyWrite> keys = new LinkedHashMap<>();
  private final Set<String> caches = new LinkedHashSet<>();
  private final Set<String> tags = new LinkedHashSet<>();
  private final Map<Subject, UncommittedLoad> loads = new LinkedHashMap<>();

  /** Values from a snapshot that is too old to be stored. Null until there is one. */
  private @Nullable Shelf kept;

  private boolean ended;

  Transaction(Node node, Writes writes, long beganAt, Access access) {
    this.node = node;
    this.writes = writes;
    this.beganAt = beganAt;
    this.access = access;
  }

  public synchronized void evict(Region region, Key key) {
    keys.put(key, new KeyWrite(region, null, true));
  }

  /** The value is encoded at the commit, when it has the state that the database was given. */
  public synchronized void put(Region region, Subject subject, Loaded.Value value) {
    KeyWrite before = keys.get(subject.key());
    keys.put(
        subject.key(),
        new KeyWrite(region, new Put(subject, value), before != null && before.evicted()));
  }

  public synchronized void clear(String scopedCache) {
    keys.keySet().removeIf(key -> key.cache().equals(scopedCache));
    caches.add(scopedCache);
  }

  public synchronized void evictTag(String tag) {
    tags.add(tag);
  }

  /**
   * Part of the work was undone, or may have been: a rollback to a savepoint, or an unknown ending.
   * Puts so far become evictions, and loads so far are dropped.
   */
  public void doubt() {
    synchronized (this) {
      keys.replaceAll((key, change) -> new KeyWrite(change.region(), null, true));
      kept = null;
    }
    dropLoads();
  }

  /** Frees the leases of what was loaded so far, which will not be stored. */
  public void dropLoads() {
    takeLoads().values().forEach(UncommittedLoad::discard);
  }

  /** Applies the evictions and the puts, and stores what was loaded and not touched since. */
  public CompletableFuture<Written> commit() {
    return end(
        (subject, load) -> touches(subject.key(), subject.tags()) ? load.discard() : load.commit(),
        KeyWrite::put);
  }

  /** Applies the evictions alone. */
  public CompletableFuture<Written> rollBack() {
    return end((subject, load) -> load.discard(), change -> null);
  }

  public long beganAt() {
    return beganAt;
  }

  public boolean canWrite() {
    return access == Access.READ_WRITE;
  }

  public synchronized boolean touches(Key key, Collection<String> tagNames) {
    return keys.containsKey(key)
        || caches.contains(key.cache())
        || !Collections.disjoint(tags, tagNames);
  }

  public synchronized boolean holdsLoads() {
    return !loads.isEmpty();
  }

  public synchronized @Nullable OwnLoad loadOf(Subject subject) {
    OwnLoad uncommitted = loads.get(subject);
    Copy value = uncommitted != null || kept == null ? null : kept.find(subject);
    if (value == null) {
      return uncommitted;
    }
    return () ->
        node.notEvictedSince(value.asOf(), subject)
            .thenApply(usable -> usable ? Optional.of(value) : Optional.empty());
  }

  /** Keeps a value for this transaction alone, for as long as the store remembers evictions. */
  public synchronized void keep(Copy value) {
    if (ended) {
      return;
    }
    if (kept == null) {
      kept =
          new Shelf(
              MOST_KEPT_VALUES,
              MOST_KEPT_BYTES,
              node.store.evictionMemory(),
              node.invalidations,
              node.env);
    }
    kept.keep(value);
  }

  public void defer(Subject subject, UncommittedLoad load) {
    UncommittedLoad dropped;
    synchronized (this) {
      dropped = ended ? load : loads.put(subject, load);
    }
    if (dropped != null) {
      dropped.discard();
    }
  }

  /**
   * A put whose value fails to encode becomes an eviction, and fails the result once all is sent.
   */
  private CompletableFuture<Written> end(
      BiFunction<Subject, UncommittedLoad, CompletableFuture<Optional<StoreException>>> endLoad,
      Function<KeyWrite, @Nullable Put> putOf) {
    Map<Key, KeyWrite> changes;
    List<Supplier<CompletableFuture<Written>>> broad = new ArrayList<>();
    synchronized (this) {
      ended = true;
      kept = null;
      changes = new LinkedHashMap<>(keys);
      caches.forEach(cache -> broad.add(() -> writes.clear(cache)));
      tags.forEach(tag -> broad.add(() -> writes.evictTag(tag)));
    }
    List<Supplier<CompletableFuture<Written>>> narrow = new ArrayList<>();
    List<RuntimeException> failures = new ArrayList<>();
    changes.forEach(
        (key, change) -> {
          Put put = putOf.apply(change);
          try {
            if (put != null) {
              narrow.add(writes.prepare(change.region(), put.subject(), put.value()));
              return;
            }
          } catch (RuntimeException e) {
            failures.add(e);
          }
          if (put != null || change.evicted()) {
            narrow.add(() -> writes.evict(change.region(), key));
          }
        });
    takeLoads()
        .forEach(
            (subject, load) ->
                narrow.add(
                    () ->
                        endLoad
                            .apply(subject, load)
                            .thenApply(failure -> new Written(false, failure.orElse(null)))));
    // Clears go first: any put that is left came after them.
    return writes
        .inBursts(broad)
        .thenCompose(first -> writes.inBursts(narrow).thenApply(first::and))
        .thenCompose(
            written ->
                failures.isEmpty()
                    ? CompletableFuture.completedFuture(written)
                    : CompletableFuture.failedFuture(failures.get(0)));
  }

  private synchronized Map<Subject, UncommittedLoad> takeLoads() {
    Map<Subject, UncommittedLoad> taken = new LinkedHashMap<>(loads);
    loads.clear();
    return taken;
  }
}
