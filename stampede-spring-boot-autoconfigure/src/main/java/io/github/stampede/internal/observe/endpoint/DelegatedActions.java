package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.inplace.ProtectionLevel;
import io.github.stampede.internal.observe.meters.ObservedCache;
import org.springframework.cache.Cache;

/** Evicts from a cache that stores its own values, through that cache's own methods. */
final class DelegatedActions {
  private final Cache cache;
  private final String reach;

  DelegatedActions(RequestParameters selection) {
    ObservedCache observed = selection.cache();
    if (selection.tenant() != null || selection.prefix() != null) {
      throw BadRequestException.badRequest(
          "The cache names its own keys, so it takes no 'tenant' or 'prefix'. Nothing was done.");
    }
    if (observed.manager().hasAdoptedSeveral(observed.name())) {
      throw BadRequestException.badRequest(
          "The manager has given out several caches of that name, such as one for each tenant, and the endpoint cannot tell which is meant. Nothing was done.");
    }
    this.cache = observed.managed().cache();
    this.reach =
        selection.protection().level() == ProtectionLevel.NODE
            ? " Other nodes are reached only if they share its storage."
            : " If it keeps tenants apart, this reached only the tenant of this request's thread.";
  }

  /** Evicts even what it does not find, since a load of the key may be under way. */
  String evict(String key) {
    boolean held = holds(key);
    run(() -> cache.evict(key));
    if (!held) {
      throw BadRequestException.notFound(
          "The cache had no entry under that string. The endpoint cannot name a tenant's key, or one of another type unless the cache turns keys into text. 'clear' needs no key.");
    }
    return "The key was evicted by the cache itself." + reach;
  }

  String clear() {
    run(cache::clear);
    return "The cache has cleared itself." + reach;
  }

  private boolean holds(String key) {
    try {
      return cache.get(key) != null;
    } catch (RuntimeException unreadable) {
      return true; // If the cache itself is failing, the eviction says so.
    }
  }

  private static void run(Runnable write) {
    try {
      write.run();
    } catch (RuntimeException e) {
      throw BadRequestException.unavailable(
          "The cache's own method failed with %s, and is not tried again."
              .formatted(e.getClass().getName()));
    }
  }
}
