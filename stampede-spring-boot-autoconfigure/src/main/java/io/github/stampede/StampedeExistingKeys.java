package io.github.stampede;

import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.transaction.support.TransactionOperations;
import org.springframework.util.Assert;

/**
 * Names every key that a cache's origin has a value for. Declaring it as a bean gives the cache a
 * Bloom filter, which answers most other keys with null and without a load. The cache's {@code
 * filter} properties size it.
 *
 * <p>Code that creates a row must then put or evict its key. Otherwise the row may stay hidden
 * until the filter is next rebuilt.
 */
public final class StampedeExistingKeys {
  private final String cacheName;
  private final KeySource<?> source;

  private StampedeExistingKeys(String cacheName, KeySource<?> source) {
    Assert.hasText(cacheName, "StampedeExistingKeys needs the name of its cache.");
    this.cacheName = cacheName;
    this.source = source;
  }

  /**
   * Names the existing keys of a cache.
   *
   * @param keys opens a new stream for each build, which is closed afterwards. It gives cache keys:
   *     for {@code key = "'p' + #id"}, that is {@code "p42"} and not {@code 42}.
   */
  public static StampedeExistingKeys of(String cacheName, Supplier<? extends Stream<?>> keys) {
    return new StampedeExistingKeys(cacheName, new KeySource<Object>(keys));
  }

  /** Returns a source that reads its keys in a transaction, as a stream from JPA needs. */
  public StampedeExistingKeys readingKeysIn(TransactionOperations transaction) {
    return new StampedeExistingKeys(cacheName, new KeySource<Object>(source.keys(), transaction));
  }

  /** The cache that gets the filter. */
  public String cacheName() {
    return cacheName;
  }

  /** Opens the stream, gives each key to the action, and closes the stream. */
  public void forEachKey(Consumer<Object> action) {
    source.forEach(cacheName, action);
  }
}
