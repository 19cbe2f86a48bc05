package io.github.stampede;

/**
 * A bean that configures the starter's {@link StampedeCacheManager} in code. Several run in their
 * {@code @Order}, and the last to set something wins.
 */
@FunctionalInterface
public interface StampedeCacheManagerCustomizer {
  /** Adjusts the builder before the manager is built. */
  void customize(StampedeCacheManagerBuilder builder);
}
