package io.github.stampede.internal.store;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Finds entries by the start of their keys' text, for operators. A {@link Store} may offer it. */
public interface KeyPrefixSearch {
  /**
   * One page of a cache's keys. As with {@code SCAN}, a key may come twice, and one that is written
   * meanwhile may be left out.
   *
   * @param cursor null for the first page. An unknown one fails the future with an {@link
   *     IllegalArgumentException}.
   */
  CompletableFuture<KeyPage> keys(String cache, String keyPrefix, @Nullable String cursor);

  /**
   * As {@link RawEntries#clear}, but the entries of other keys stay. Like a clear, it keeps all of
   * the cache's loads in flight from being stored, and ends all of its local copies.
   */
  CompletableFuture<Boolean> evictPrefix(String cache, String keyPrefix);
}
