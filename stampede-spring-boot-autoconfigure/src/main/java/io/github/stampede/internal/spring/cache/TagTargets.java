package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.method.Operation;
import io.github.stampede.internal.tenant.CallScope;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** Everything in an application that a tag eviction by annotation must reach. */
public final class TagTargets {
  private final Set<ManagerParts> managers = ConcurrentHashMap.newKeySet();
  private final Map<CacheIdentity, Cache> tagless = new ConcurrentHashMap<>();

  /**
   * A cache's name and what holds its entries, which is compared by identity as it may be a map.
   */
  private record CacheIdentity(Object holder, String name) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof CacheIdentity that && holder == that.holder && name.equals(that.name);
    }

    @Override
    public int hashCode() {
      return 31 * System.identityHashCode(holder) + name.hashCode();
    }
  }

  public void add(ManagerParts manager) {
    managers.add(manager);
  }

  /** Notes a cache that a tagged operation uses. A resolver may wrap it anew for every call. */
  public void add(Cache cache, Operation user) {
    Optional<EngineCache> ours = EngineCache.behind(cache);
    if (ours.isPresent()) {
      add(ours.get().parts().manager());
    } else {
      Object storage = cache.getNativeCache();
      Object holder = storage == null || storage == cache ? user : storage;
      tagless.putIfAbsent(new CacheIdentity(holder, cache.getName()), cache);
    }
  }

  /** The tenant that each manager sees on this thread. */
  public Map<ManagerParts, CallScope> scopes() {
    return managers.stream()
        .collect(Collectors.toMap(manager -> manager, manager -> manager.tenants().scopeOfTags()));
  }

  /** Evicts database tags in every manager, on every route that this node knows, and waits. */
  public void evictDatabaseTags(List<String> tags) {
    List<CompletableFuture<?>> sent = new ArrayList<>();
    for (ManagerParts manager : managers) {
      sent.add(manager.engine().writes().evictTags(manager.tenants().onEveryRoute(tags)));
    }
    Futures.all(sent).join();
  }

  /** Evicts the tags. Another manager's cache knows no tags, so all of it goes. */
  public CompletableFuture<?> evict(
      Caller caller, Map<ManagerParts, CallScope> scopes, List<String> tags) {
    if (tags.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    }
    List<CompletableFuture<?>> sent = new ArrayList<>();
    for (ManagerParts manager : managers) {
      sent.add(manager.evictTags(caller, scopes.getOrDefault(manager, CallScope.NONE), tags));
    }
    tagless.values().forEach(Cache::clear);
    return Futures.all(sent);
  }
}
