package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.StoredRecord;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The fleet's shared memory, as one node sees it. It knows nothing of freshness or shapes.
 *
 * <p>No method blocks or throws. A future fails only with {@link StoreException}, within the
 * store's timeout ({@link #clear}: within a timeout of the last progress), and at once while the
 * store is down. A command that failed may still run later, or twice. Futures may complete on an
 * I/O thread. Each method that concerns one key is atomic.
 */
public interface Store extends AutoCloseable {

  /** Starts connecting in the background, and sends all notices to the one listener. */
  void start(Consumer<Notice> listener);

  /**
   * Whether the breaker is open for the server that holds this key. Cheap enough for every read.
   */
  boolean isDown(Key key);

  /** Whether the breaker is open for any server. */
  boolean isDegraded();

  /**
   * The time on the node's clock up to which all notices are known to have arrived, since the last
   * {@link Notice.Reset}. It stands still while the subscription is broken or silent, and lies far
   * in the past before the first one. Cheap enough for every read.
   */
  long heardAt();

  /**
   * Runs {@code commands}, and sends what this thread asks meanwhile in one round trip a server.
   */
  void together(Runnable commands);

  /** Reads an entry from its primary. A key of another Redis type reads as absent. */
  CompletableFuture<Reading> get(Key key);

  /**
   * Asks to load. In this order: an entry that exists and does not start with the stamp seen is
   * {@code Changed}; an unexpired backoff that the claim respects is {@code BackingOff}; another's
   * lease, if the claim wants the lease, is marked as awaited and is {@code Busy}. Otherwise takes
   * the lease if wanted (finding its own token is success), creates the fence if absent, and makes
   * the fence last at least one lease. Does nothing if it runs after its timeout.
   */
  CompletableFuture<Acquisition> acquire(Key key, Claim claim);

  /**
   * If the fence is unchanged, makes it last at least {@code lease} more, and likewise the lease if
   * the grant has one and still owns it. Never shortens either.
   *
   * @return whether the fence is unchanged
   */
  CompletableFuture<Boolean> renew(Key key, Grant grant, Duration lease);

  /**
   * Releases the lease if the grant owns it. If the fence is unchanged, also writes the entry and
   * removes the fence and any backoff. Publishes {@link Notice.Settled} if the lease was awaited,
   * or if the entry was written while another holds the lease.
   *
   * @return the record's time on the store's clock, or nothing if the fence refused it
   */
  CompletableFuture<OptionalLong> fill(Key key, Grant grant, Write write);

  /**
   * Gives up the lease without writing, if the grant owns it: leaves the backoff if there is one,
   * and publishes {@link Notice.Settled} if the lease was awaited. The fence is left to expire.
   *
   * @return whether the fence is unchanged
   */
  CompletableFuture<Boolean> release(Key key, Grant grant, Release release);

  /**
   * Takes one record out of an entry, if the fence is unchanged. The other records, the lease and
   * the fence stay, and nothing is published.
   *
   * @param id as in {@link StoredRecord#id}
   * @return whether the record was removed
   */
  CompletableFuture<Boolean> removeRecord(Key key, Grant grant, byte[] id);

  /**
   * Does all that {@link #evict} does, then writes the entry. If it runs after its timeout, or the
   * store is full, it only evicts.
   *
   * @param seen if given, nothing is done when an entry exists that does not start with this stamp
   * @return false if nothing was done for that reason
   */
  CompletableFuture<Boolean> put(Key key, Write write, byte @Nullable [] seen);

  /**
   * Removes the entry, its lease, backoff and fence, leaves the time behind for {@link
   * #sinceEviction}, and publishes {@link Notice.Evicted}. Works on a full store.
   *
   * @return whether there was an entry
   */
  CompletableFuture<Boolean> evict(Key key);

  /**
   * Removes a cache's fences and leases, then its entries, and publishes {@link Notice.Cleared}.
   * The time is left behind for {@link #sinceEviction} before the first step and after the last.
   *
   * @return whether there was an entry
   */
  CompletableFuture<Boolean> clear(String cache);

  /** Reads a tag's token, or 0 if it has none. */
  CompletableFuture<Long> tagToken(String tag);

  /**
   * Reads a tag's token, creating it if absent, and makes it last at least {@code keep}. A new
   * token is never 0 and never repeats, even if the command runs twice.
   */
  CompletableFuture<Long> touchTag(String tag, Duration keep);

  /** Removes a tag's token, leaves the time behind, and publishes {@link Notice.TagEvicted}. */
  CompletableFuture<Void> evictTag(String tag);

  /**
   * Removes every tag's token, then does as {@link #evictTag} for {@link Notice#ALL_TAGS_EVICTED}.
   */
  CompletableFuture<Void> evictAllTags();

  /**
   * At least how long ago the key, its cache or one of the tags was last evicted. The store
   * remembers for {@link #evictionMemory}, and answers that if it knows of none.
   */
  CompletableFuture<Duration> sinceEviction(Key key, List<String> tags);

  /** How long the time of an eviction is kept. */
  Duration evictionMemory();

  /**
   * The longest that a command takes, not counting time in which the node itself is held up. It is
   * also the longest after its failure that a put can still write.
   */
  Duration timeout();

  /**
   * Takes one of a cache's permits, or extends it if the token holds one. Permits go to tokens in
   * the order they queued. Both a permit and a place in the queue lapse unless asked for again.
   *
   * @return whether the token now holds a permit
   */
  CompletableFuture<Boolean> takePermit(String cache, PermitRequest request);

  /**
   * Gives up a permit or a place in the queue. Publishes {@link Notice.PermitFreed} if any wait.
   */
  CompletableFuture<Void> returnPermit(String cache, long token);

  /** Turns a cache off for the fleet, and publishes {@link Notice.Switched}. */
  CompletableFuture<Void> switchOff(String cache);

  /** Undoes {@link #switchOff}, and publishes {@link Notice.Switched}. */
  CompletableFuture<Void> switchOn(String cache);

  /** The caches that are switched off. */
  CompletableFuture<Set<String>> switchedOff();

  /** How long the key's lease has left; zero if nobody holds it. */
  CompletableFuture<Duration> leaseLeft(Key key);

  /** Fails what is outstanding, and leaves no connection or thread. */
  @Override
  void close();
}
