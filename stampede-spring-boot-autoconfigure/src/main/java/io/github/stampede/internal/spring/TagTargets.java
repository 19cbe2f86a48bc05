package io.github.stampede.internal.spring;

import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.springframework.cache.Cache;

/** Everything in an application that a tag eviction by annotation must reach. */
final class TagTargets {
  private final Set<SpringSupport> managers = ConcurrentHashMap.newKeySet();
  private final Set<Cache> tagless = ConcurrentHashMap.newKeySet();

  void add(SpringSupport manager) {
    managers.add(manager);
  }

  /** Notes a cache that a tagged method uses. */
  void add(Cache cache) {
    if (cache instanceof EngineCache ours) {
      add(ours.parts().support());
    } else {
      tagless.add(cache);
    }
  }

  /** The tenant that each manager sees on this thread. */
  Map<SpringSupport, CallScope> scopes() {
    return managers.stream()
        .collect(Collectors.toMap(manager -> manager, manager -> manager.tenants().scopeOfTags()));
  }

  /** Evicts the tags. Another manager's cache knows no tags, so all of it goes. */
  CompletableFuture<?> evict(
      Caller caller, Map<SpringSupport, CallScope> scopes, List<String> tags) {
    if (tags.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    }
    CompletableFuture<?> evicted =
        CompletableFuture.allOf(
            managers.stream()
                .map(
                    manager ->
                        manager.evictTags(
                            caller, scopes.getOrDefault(manager, CallScope.NONE), tags))
                .toArray(CompletableFuture<?>[]::new));
    tagless.forEach(Cache::clear);
    return evicted;
  }
}
