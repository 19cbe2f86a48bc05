package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.format.StoredRecord;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Entries as bytes, each changed together with its lease and fence. Part of a {@link Store}. */
public interface RawEntries {

  /** Reads an entry from its primary. A key of another Redis type reads as absent. */
  CompletableFuture<RawEntry> get(Key key);

  /**
   * Releases the lease if the grant owns it. If the fence is unchanged, also writes the entry and
   * removes the fence and any backoff. Publishes {@link Notice.Settled} if the lease was awaited,
   * or if the entry was written while another holds the lease.
   *
   * @return the record's time on the store's clock, or nothing if the fence refused it
   */
  CompletableFuture<OptionalLong> fill(Key key, LoadGrant grant, EntryWrite write);

  /**
   * Takes one record out of an entry, if the fence is unchanged. The other records, the lease and
   * the fence stay, and nothing is published.
   *
   * @param id as in {@link StoredRecord#id}
   * @return whether the record was removed
   */
  CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id);

  /**
   * Does all that {@link #evict} does, then writes the entry. If it runs after its timeout, or the
   * store is full, it only evicts.
   *
   * @param seen if given, nothing is done when an entry exists that does not start with this stamp
   * @return false if nothing was done for that reason
   */
  CompletableFuture<Boolean> put(Key key, EntryWrite write, byte @Nullable [] seen);

  /**
   * Removes the entry, its lease, backoff and fence, leaves the time behind for {@link
   * Store#sinceEviction}, and publishes {@link Notice.Evicted}. Works on a full store.
   *
   * @return whether there was an entry
   */
  CompletableFuture<Boolean> evict(Key key);

  /**
   * Does all that {@link #evict} does, but only if there is an entry that starts with the stamp.
   *
   * @param entry if given, takes the old entry's place, unless the store is full
   * @param lifetime how long that lasts at most. It never outlasts the old entry.
   * @return false if nothing was done
   */
  CompletableFuture<Boolean> replace(
      Key key, byte[] stamp, byte @Nullable [] entry, Duration lifetime);

  /**
   * Leaves the time behind and publishes the notice, as {@link #evict} does, but removes nothing.
   * So each node drops its copies, and a load that is under way can still fill.
   *
   * @return false, as nothing was evicted
   */
  CompletableFuture<Boolean> announce(Key key);

  /**
   * Makes an entry expire after {@code lifetime}, if it starts with the stamp.
   *
   * @return whether it did
   */
  CompletableFuture<Boolean> extend(Key key, byte[] stamp, Duration lifetime);

  /**
   * Removes a cache's fences and leases, then its entries, and publishes {@link Notice.Cleared}.
   * The time is left behind for {@link Store#sinceEviction} before the first step and after the
   * last.
   *
   * @return whether there was an entry
   */
  CompletableFuture<Boolean> clear(String cache);

  /**
   * One page of the keys whose text starts with the prefix, for operators. As with {@code SCAN}, a
   * key may come twice, and one that is written meanwhile may be left out.
   *
   * @param cursor null for the first page. An unknown one fails the future with an {@link
   *     IllegalArgumentException}.
   */
  CompletableFuture<KeyPage> keys(String cache, String keyPrefix, @Nullable String cursor);

  /**
   * As {@link #clear}, but only for the keys whose text starts with the prefix. Like a clear, it
   * keeps all of the cache's loads in flight from being stored, and ends all of its local copies.
   */
  CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix);

  /**
   * Evicts the cache's {@link ClearTag}, but publishes {@link Notice.Cleared}.
   *
   * @return whether the tag had a token, as it has once an entry is written
   */
  CompletableFuture<Boolean> clearInstantly(String cache);

  /**
   * Whether a {@link #clear} may be done {@linkplain #clearInstantly instantly}, as the store
   * cannot list its keys. The answer never changes, and is cheap enough for every read.
   */
  default CompletableFuture<Boolean> needsClearTags(String cache) {
    return CompletableFuture.completedFuture(false);
  }

  /** Whether {@link #clearInstantly} would save much over {@link #clear}, and can be used. */
  default boolean favoursInstantClears() {
    return false;
  }
}
