package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.filter.FilterStorage;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * What the nodes share, as one node sees it: Redis, or its stand-in in memory. It knows nothing of
 * freshness or shapes.
 *
 * <p>No method blocks or throws. A future fails only with {@link StoreException}, within the
 * store's timeout ({@link #clear}: within a timeout of the last progress), and at once while the
 * store is down. A command that failed may still run later, or twice. Futures may complete on an
 * I/O thread. Each method that concerns one key is atomic.
 */
public interface Store
    extends RawEntries, Leases, TagTokens, FleetPermits, FleetSwitches, AutoCloseable {

  /** Long ago, yet near enough for differences not to overflow. */
  long NEVER_HEARD_AGO = Long.MAX_VALUE / 4;

  /** The slowest transfer that is waited for, which is 500 KB a second. */
  long SLOWEST_NANOS_A_BYTE = 2_000;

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
   * in the past before the first one. An idle node without local copies is owed no notice, so it
   * moves unchecked then. Cheap enough for every read.
   */
  long heardAt();

  /** As {@link #heardAt()}, for the notices that concern one key. */
  default long heardAt(Key key) {
    return heardAt();
  }

  /**
   * Asks a started store for all evictions of a cache, for any tenant. Without this, a node is sure
   * to hear only of those that meet a load.
   */
  default void follow(String cache) {}

  /** Keeps {@link #heardAt} true for this long even if the node is idle, as it has a local copy. */
  default void keepListening(Duration time) {}

  /** What is wrong short of an outage, each with its remedy. */
  default List<String> problems() {
    return List.of();
  }

  /** Present if callers may use different databases. */
  default Optional<Router> router() {
    return Optional.empty();
  }

  /**
   * Runs {@code commands}, and sends what this thread asks meanwhile in one round trip for each
   * server. The commands must not run the application's code, which could wait for one of them.
   */
  void together(Runnable commands);

  /**
   * At least how long ago the key, its cache or one of the tags was last evicted. The store
   * remembers for {@link #evictionMemory}, and answers that if it knows of none.
   */
  CompletableFuture<Duration> sinceEviction(Key key, List<String> tags);

  /** How long every node keeps the time of an eviction, at least. */
  Duration evictionMemory();

  /**
   * The longest that a command takes, not counting time in which the node itself is held up. It is
   * also the longest after its failure that a put can still write.
   */
  Duration timeout();

  /** Where the fleet keeps a cache's filter of existing keys. Ask once for each cache. */
  FilterStorage filterStorage(String cache);

  /** Fails what is outstanding, and leaves no connection or thread. */
  @Override
  void close();
}
