package io.github.stampede.internal.store;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * Each tag has a token. Evicting the tag removes it, which voids the entries that carry it. Part of
 * a {@link Store}.
 */
public interface TagTokens {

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
}
