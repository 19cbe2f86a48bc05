package io.github.stampede;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.core.ParameterizedTypeReference;

/**
 * A cache whose loads run once across all nodes. It shares its entries with annotated methods.
 *
 * <p>Prefer the calls that take a type: they decode as an annotated method does, so two versions of
 * a class can share the cache. What a loader throws arrives in a {@link ValueRetrievalException}. A
 * failure of Redis never fails a call. Only the library implements this interface.
 */
public interface StampedeCache extends Cache {
  /** Returns the value of a key, loading it if need be. */
  <T> @Nullable T get(Object key, Class<T> type, Callable<? extends @Nullable T> loader);

  /** As {@link #get(Object, Class, Callable)}, for a generic type. */
  <T> @Nullable T get(
      Object key, ParameterizedTypeReference<T> type, Callable<? extends @Nullable T> loader);

  /** Returns the value of a key, loading it if need be into an entry that has the tags. */
  <T> @Nullable T get(
      Object key, Class<T> type, Collection<String> tags, Callable<? extends @Nullable T> loader);

  /** As {@link #get(Object, Class, Collection, Callable)}, for a generic type. */
  <T> @Nullable T get(
      Object key,
      ParameterizedTypeReference<T> type,
      Collection<String> tags,
      Callable<? extends @Nullable T> loader);

  /**
   * Returns the values of at most 100,000 keys, in their order.
   *
   * @param loader is given the keys that are missing. One that it leaves out is remembered as
   *     absent, and left out of the result.
   */
  <K, V> Map<K, V> getAll(
      Collection<? extends K> keys, Class<V> type, Function<Set<K>, Map<K, V>> loader);

  /** As {@link #getAll(Collection, Class, Function)}, for a generic type. */
  <K, V> Map<K, V> getAll(
      Collection<? extends K> keys,
      ParameterizedTypeReference<V> type,
      Function<Set<K>, Map<K, V>> loader);

  /**
   * Loads those of at most 100,000 keys that are neither fresh nor being loaded, and spreads their
   * expiry. For more keys, or at a limited rate, call this from a {@link StampedeWarmer}.
   *
   * @param loader as for {@link #getAll(Collection, Class, Function)}
   * @return how many keys this call loaded, or zero if Redis failed
   */
  <K, V> int warm(Collection<? extends K> keys, Class<V> type, Function<Set<K>, Map<K, V>> loader);

  /** As {@link #warm(Collection, Class, Function)}, for a generic type. */
  <K, V> int warm(
      Collection<? extends K> keys,
      ParameterizedTypeReference<V> type,
      Function<Set<K>, Map<K, V>> loader);

  /**
   * Stores a value in an entry that has the tags. Give it all that a method which reads the key
   * would, also those from its {@code #result}.
   */
  default void put(Object key, @Nullable Object value, Collection<String> tags) {
    evict(key); // For a stand-in that knows no tags.
  }

  /** Evicts many keys, with a round trip for each thousand. */
  void evictAll(Collection<?> keys);

  /**
   * Has every put that this cache accepted so far, on any node, given to its {@link StampedeWriter}
   * now, and waits for that. A cache with no writer has nothing to flush.
   *
   * @return how many dead letters the cache has; zero if the database has every one of those puts
   * @throws StampedeWriteException if the time runs out. The puts are kept.
   */
  default long flush(Duration timeout) {
    return 0;
  }
}
