package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.Notice;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

/** Passes on the store's notices that concern the caches' filters. */
final class FilterNotices {
  private final Map<String, CacheState> cacheStates;

  /** The reset that comes with a node's first subscription says nothing about the store. */
  private final AtomicBoolean starting = new AtomicBoolean(true);

  FilterNotices(Map<String, CacheState> cacheStates) {
    this.cacheStates = cacheStates;
  }

  void onNotice(Notice notice) {
    if (notice instanceof Notice.Evicted evicted) {
      tell(evicted.key().cache(), notice);
    } else if (notice instanceof Notice.Cleared cleared) {
      tell(cleared.cache(), notice);
    } else if (notice instanceof Notice.Down) {
      starting.set(false);
    } else if (notice instanceof Notice.Reset && !starting.getAndSet(false)) {
      cacheStates.values().forEach(cacheState -> cacheState.filter().markUncertain());
    }
  }

  private void tell(String cache, Notice notice) {
    CacheState cacheState = cacheStates.get(TenantScope.nameOf(cache));
    if (cacheState != null) {
      cacheState.filter().overhear(notice);
    }
  }
}
