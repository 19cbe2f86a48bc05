package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Which caches have a {@link ClearTag}: those with {@code clear: instant}, and all of them where
 * the store cannot sweep.
 */
public final class ClearTags {
  /** A tag must expire, or unused ones would pile up. Entries that never do reload this often. */
  public static final Duration LONGEST_TAG_LIFE = Duration.ofDays(30);

  private static final CompletableFuture<Boolean> YES = CompletableFuture.completedFuture(true);

  private final Store store;
  private final Map<String, CacheState> cacheStates;

  ClearTags(Store store, Map<String, CacheState> cacheStates) {
    this.store = store;
    this.cacheStates = cacheStates;
  }

  /** Whether the cache is set to {@code clear: instant}. */
  public boolean isInstant(String scopedCache) {
    CacheState cacheState = cacheStates.get(TenantScope.nameOf(scopedCache));
    return cacheState != null && cacheState.policy().clear() == Policy.Clear.INSTANT;
  }

  /** Whether the cache has the tag. Only a node's first calls wait for the answer. */
  public CompletableFuture<Boolean> appliesTo(String scopedCache) {
    return isInstant(scopedCache) ? YES : store.needsClearTags(scopedCache);
  }

  /** The typed key's tags, and its cache's if that applies. */
  public CompletableFuture<List<String>> tagsOf(TypedKey typedKey) {
    return appliesTo(typedKey.key().cache())
        .thenApply(applies -> applies ? withClearTag(typedKey) : typedKey.tags());
  }

  public static List<String> withClearTag(TypedKey typedKey) {
    return Stream.concat(typedKey.tags().stream(), Stream.of(ClearTag.of(typedKey.key().cache())))
        .toList();
  }

  /** An instant clear deletes no entry, so each must expire by itself. */
  public static Duration bounded(Duration lifetime) {
    return lifetime.isZero() ? LONGEST_TAG_LIFE : lifetime;
  }
}
