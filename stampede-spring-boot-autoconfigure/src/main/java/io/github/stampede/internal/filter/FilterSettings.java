package io.github.stampede.internal.filter;

import io.github.stampede.internal.store.filter.FilterSize;
import java.time.Duration;

/**
 * How this node builds a cache's filter, when it is the keeper.
 *
 * @param rebuildInterval from the end of one build to the next; zero for no periodic build
 * @param sourceLag how long after a put or an eviction its row may still be missing from the source
 */
public record FilterSettings(
    long expectedKeys, double falsePositiveRate, Duration rebuildInterval, Duration sourceLag) {

  /**
   * Checks the size.
   *
   * @throws IllegalArgumentException if the filter would be too large
   */
  public FilterSettings {
    FilterSize.of(expectedKeys, falsePositiveRate);
  }

  FilterSize size() {
    return FilterSize.of(expectedKeys, falsePositiveRate);
  }
}
