package io.github.stampede.internal.observe;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.inplace.CacheProtection;
import io.github.stampede.internal.inplace.InPlaceCaches;
import io.github.stampede.internal.inplace.ProtectionLevel;
import io.github.stampede.internal.observe.meters.ObservedCache;
import java.util.ArrayList;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.cache.CacheManager;

/** Tells how each cache of the application is protected. It never asks a manager for a cache. */
public final class Protections {
  private final ListableBeanFactory beans;

  public Protections(ListableBeanFactory beans) {
    this.beans = beans;
  }

  public CacheProtection of(ObservedCache cache) {
    return cache.manager().isInPlace()
        ? beans.getBean(InPlaceCaches.class).describe(cache.manager(), cache.name())
        : new CacheProtection(cache.manager().name(), cache.name(), ProtectionLevel.FULL, "");
  }

  /** The known caches of the application's own managers that have no protection. */
  public List<CacheProtection> unprotected() {
    InPlaceCaches inPlace = beans.getBeanProvider(InPlaceCaches.class).getIfUnique();
    if (inPlace == null) {
      return List.of();
    }
    String reason =
        inPlace.isEnabled()
            ? "stampede.in-place.exclude names its manager"
            : "stampede.in-place.enabled is false";
    List<CacheProtection> found = new ArrayList<>(inPlace.describe());
    for (String bean : beans.getBeanNamesForType(CacheManager.class, false, false)) {
      if (inPlace.leavesAlone(bean) && !beans.isTypeMatch(bean, StampedeCacheManager.class)) {
        namesIn(beans.getBean(bean, CacheManager.class))
            .forEach(
                cache -> found.add(new CacheProtection(bean, cache, ProtectionLevel.NONE, reason)));
      }
    }
    return found.stream()
        .filter(cache -> cache.level() == ProtectionLevel.NONE)
        .distinct()
        .toList();
  }

  /** None if the manager needs a request, a session or a tenant before it can answer. */
  public static List<String> namesIn(CacheManager manager) {
    try {
      return List.copyOf(manager.getCacheNames());
    } catch (RuntimeException needsACaller) {
      return List.of();
    }
  }
}
