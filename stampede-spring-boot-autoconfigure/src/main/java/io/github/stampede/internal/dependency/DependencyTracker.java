package io.github.stampede.internal.dependency;

import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A bean that reports the application's database reads to {@link Dependencies}. Without one, {@code
 * invalidation: auto} stops the start. It is created before the cache managers, so it must not need
 * them or a {@code DataSource}.
 */
public interface DependencyTracker {
  /**
   * A load of an {@code auto} cache has returned. Runs once for a batch, and must be quick.
   *
   * @param cache its name, without a tenant
   * @param tags its database tags, with those of nested cached calls; empty if it read no table
   * @param notStoredBecause null unless the value is kept out of the cache
   */
  void loadEnded(String cache, Set<String> tags, @Nullable String notStoredBecause);

  /**
   * Gives at most {@code room} tags, such that each write that evicts one of {@code tags} evicts
   * one of them. It is asked when a load ends with too many, as nested cached calls can cause. If
   * there are still too many, the value is not stored.
   */
  default Set<String> widen(Set<String> tags, int room) {
    return tags;
  }

  /**
   * Whether this thread has writes that it would read back from the database, and that have not
   * evicted yet. Its reads of {@code auto} caches then go to the method, and store nothing. It is
   * asked before each such read.
   */
  default boolean hasUncommittedWrites() {
    return false;
  }

  /** The endpoint's view of what an {@code auto} cache reads, and of the writes that evict it. */
  default Map<String, Object> describe(String cache) {
    return Map.of();
  }
}
