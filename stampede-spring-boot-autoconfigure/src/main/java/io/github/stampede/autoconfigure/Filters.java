package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.engine.KeyFilter;
import io.github.stampede.internal.filter.BloomFilter;
import io.github.stampede.internal.filter.FilterSettings;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Gives caches their filters. A source may depend on beans that use the caches, so which of them
 * have one is known only once all beans exist. Until then, each is a candidate.
 */
final class Filters {
  private record Chosen(
      BloomFilter filter,
      ManagedCache cache,
      StampedeExistingKeys source,
      FilterSettings settings) {}

  private final Set<BloomFilter> candidates = new HashSet<>();
  private final Map<String, Chosen> chosen = new HashMap<>();
  private boolean decided;

  synchronized KeyFilter forNewCache(ManagerRuntime manager, String cache) {
    if (decided) {
      return KeyFilter.NONE;
    }
    BloomFilter filter =
        new BloomFilter(manager.store().filterStorage(cache), manager.engine().environment());
    candidates.add(filter);
    return filter;
  }

  synchronized void add(ManagedCache cache, StampedeExistingKeys source) {
    if (chosen.containsKey(source.cacheName())) {
      throw new InvalidSettingsException(
          "Cache '%s' has two StampedeExistingKeys beans.".formatted(source.cacheName()),
          "Keep one, and join their keys with Stream.concat.");
    }
    if (!(cache.cacheState().filter() instanceof BloomFilter filter)) {
      throw new InvalidSettingsException(
          "The StampedeExistingKeys bean of cache '%s' was found too late."
              .formatted(source.cacheName()),
          "Return it from a @Bean method whose declared type is StampedeExistingKeys.");
    }
    candidates.remove(filter);
    chosen.put(source.cacheName(), new Chosen(filter, cache, source, cache.settings().filter()));
  }

  /** No other cache has a filter. */
  synchronized void noMore() {
    decided = true;
    candidates.forEach(BloomFilter::retire);
    candidates.clear();
  }

  /** A cache that its property turns off builds nothing, but still teaches the fleet's filter. */
  synchronized void start() {
    chosen.values().stream()
        .filter(each -> each.cache().cacheState().policy().enabled())
        .forEach(each -> each.filter().start(each.source(), each.settings()));
  }

  synchronized CompletableFuture<Void> stop() {
    return CompletableFuture.allOf(
        chosen.values().stream()
            .map(each -> each.filter().stop())
            .toArray(CompletableFuture<?>[]::new));
  }
}
