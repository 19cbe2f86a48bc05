package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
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

  private record Put(Subject subject, Loaded.Value value) {}

  /**
   * What happens to a key: {@code put} on a commit, and otherwise an eviction if one was asked for.
   */
  private record Change(Region region, @Nullable Put put, boolean evicted) {}

  private final Writes writes;
  private final long beganAt;
  private final Access access;
  private final Map<Key, Change> keys = new LinkedHashMap<>();
  private final Set<String> caches = new LinkedHashSet<>();
  private final Set<String> tags = new LinkedHashSet<>();
  private final Map<Subject, Lead> loads = new LinkedHashMap<>();
  private boolean ended;

  Transaction(Writes writes, long beganAt, Access access) {
    this.writes = writes;
    this.beganAt = beganAt;
    this.access = access;
  }

  public synchronized void evict(Region region, Key key) {
    keys.put(key, new Change(region, null, true));
  }

  /** The value is encoded at the commit, when it has the state that the database was given. */
  public synchronized void put(Region region, Subject subject, Loaded.Value value) {
    Change before = keys.get(subject.key());
    keys.put(
        subject.key(),
        new Change(region, new Put(subject, value), before != null && before.evicted()));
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
      keys.replaceAll((key, change) -> new Change(change.region(), null, true));
    }
    dropLoads();
  }

  /** Frees the leases of what was loaded so far, which will not be stored. */
  public void dropLoads() {
    takeLoads().forEach(Lead::discard);
  }

  /** Applies the evictions and the puts, and stores what was loaded and not touched since. */
  public CompletableFuture<Written> commit() {
    return end(
        lead ->
            touches(lead.plan().subject().key(), lead.plan().subject().tags())
                ? lead.discard()
                : lead.commit(),
        Change::put);
  }

  /** Applies the evictions alone. */
  public CompletableFuture<Written> rollBack() {
    return end(Lead::discard, change -> null);
  }

  long beganAt() {
    return beganAt;
  }

  boolean canWrite() {
    return access == Access.READ_WRITE;
  }

  synchronized boolean touches(Key key, Collection<String> tagNames) {
    return keys.containsKey(key)
        || caches.contains(key.cache())
        || !Collections.disjoint(tags, tagNames);
  }

  synchronized boolean holdsLoads() {
    return !loads.isEmpty();
  }

  synchronized @Nullable Lead loadOf(Subject subject) {
    return loads.get(subject);
  }

  void defer(Lead lead) {
    Lead dropped;
    synchronized (this) {
      dropped = ended ? lead : loads.put(lead.plan().subject(), lead);
    }
    if (dropped != null) {
      dropped.discard();
    }
  }

  private CompletableFuture<Written> end(
      Function<Lead, CompletableFuture<Optional<StoreException>>> load,
      Function<Change, @Nullable Put> putOf) {
    Map<Key, Change> changes;
    List<Supplier<CompletableFuture<Written>>> broad = new ArrayList<>();
    synchronized (this) {
      ended = true;
      changes = new LinkedHashMap<>(keys);
      caches.forEach(cache -> broad.add(() -> writes.clear(cache)));
      tags.forEach(tag -> broad.add(() -> writes.evictTag(tag)));
    }
    List<Supplier<CompletableFuture<Written>>> narrow = new ArrayList<>();
    changes.forEach(
        (key, change) -> {
          Put put = putOf.apply(change);
          if (put != null) {
            narrow.add(writes.prepare(change.region(), put.subject(), put.value()));
          } else if (change.evicted()) {
            narrow.add(() -> writes.evict(change.region(), key));
          }
        });
    takeLoads()
        .forEach(
            lead ->
                narrow.add(
                    () ->
                        load.apply(lead)
                            .thenApply(failure -> new Written(false, failure.orElse(null)))));
    // Clears go first: any put that is left came after them.
    return writes
        .inBursts(broad)
        .thenCompose(first -> writes.inBursts(narrow).thenApply(first::and));
  }

  private synchronized List<Lead> takeLoads() {
    List<Lead> taken = List.copyOf(loads.values());
    loads.clear();
    return taken;
  }
}
