package io.github.stampede;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.transaction.support.TransactionOperations;
import org.springframework.util.Assert;

/**
 * Names the keys that a cache loads ahead of its callers. Declare it as a bean, at most one for
 * each cache. The cache's {@code warming} properties say when it runs and how fast.
 *
 * <pre>{@code
 * StampedeWarmer.of("products", repository::streamIds, products::findAll)
 * }</pre>
 *
 * @param <K> the type of the keys
 */
public final class StampedeWarmer<K> {
  private final String cacheName;
  private final KeySource<K> source;
  private final Consumer<List<K>> loader;

  private StampedeWarmer(String cacheName, KeySource<K> source, Consumer<List<K>> loader) {
    Assert.hasText(cacheName, "A StampedeWarmer needs the name of its cache.");
    Assert.notNull(
        loader, "A StampedeWarmer needs a loader, such as a @StampedeBatchCacheable method.");
    this.cacheName = cacheName;
    this.source = source;
    this.loader = loader;
  }

  /**
   * Creates a warmer.
   *
   * @param keys opens a new stream for each run, which is read a batch at a time and then closed
   * @param loader hands a batch to a {@link StampedeBatchCacheable} method of the cache, or to
   *     {@link StampedeCache#warm}. That call loads only the keys that are neither fresh nor being
   *     loaded, and leaves the others out of its result. It may also call a cached method for each
   *     key.
   */
  public static <K> StampedeWarmer<K> of(
      String cacheName, Supplier<? extends Stream<? extends K>> keys, Consumer<List<K>> loader) {
    return new StampedeWarmer<>(cacheName, new KeySource<>(keys), loader);
  }

  /**
   * Returns a warmer that reads its keys in a transaction, as a stream from JPA needs. The loader
   * runs outside that transaction.
   */
  public StampedeWarmer<K> readingKeysIn(TransactionOperations transaction) {
    return new StampedeWarmer<>(cacheName, new KeySource<>(source.keys(), transaction), loader);
  }

  /** The cache that is warmed. */
  public String cacheName() {
    return cacheName;
  }

  /** Opens the stream, gives each key to the action, and closes the stream. */
  public void forEachKey(Consumer<? super K> action) {
    source.forEach(cacheName, action);
  }

  /** Gives a batch to the loader. */
  public void load(List<K> batch) {
    loader.accept(batch);
  }
}
