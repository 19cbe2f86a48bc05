package io.github.stampede;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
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

  /**
   * Evicts a key if it still has this value, in one step for all nodes. A newer value, and a load
   * that is under way for a missing one, are left alone. So callers who all reject one token cause
   * one load.
   *
   * <p>Values are the same if they are equal, or if their fields are. The call does not wait for a
   * transaction. When it returns, the cache no longer has the value, whatever the answer.
   *
   * @return whether this call is known to have evicted it
   */
  default boolean evictIfEqual(Object key, @Nullable Object expected) {
    ValueWrapper present = get(key); // For a stand-in that has no such step.
    return present != null && Objects.deepEquals(present.get(), expected) && evictIfPresent(key);
  }

  /**
   * Evicts a key, but keeps its value to serve within {@code stale-if-error} if the next load
   * fails. {@code stale-while-revalidate} does not serve it. Like {@link #evict}, this stops a load
   * that is under way from being stored, and waits for the end of a transaction. If Redis fails, it
   * evicts.
   */
  default void expire(Object key) {
    evict(key);
  }

  /**
   * Loads a key now, and returns the new value. Readers get the old one until that is stored, and
   * keep it if the loader throws.
   *
   * <p>The call first waits for a load that is under way, which may have read older data. Refreshes
   * that arrive together share loads. In a transaction the new value is not stored, and the key is
   * {@linkplain #expire expired} instead.
   */
  default <T> @Nullable T refresh(
      Object key, Class<T> type, Callable<? extends @Nullable T> loader) {
    evict(key);
    return get(key, type, loader);
  }

  /**
   * Runs code in which each call that could load into this cache {@linkplain #refresh(Object,
   * Class, Callable) refreshes} instead, as in {@code cache.refresh(() -> products.find(7))}. The
   * entries get the method's own keys, type, TTL and tags.
   *
   * @throws IllegalStateException if the code made no such call on this thread
   */
  default <T extends @Nullable Object> T refresh(Supplier<T> calls) {
    clear(); // For a stand-in that cannot tell which keys are meant.
    return calls.get();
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
