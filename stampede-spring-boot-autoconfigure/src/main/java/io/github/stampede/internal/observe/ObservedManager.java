package io.github.stampede.internal.observe;

import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.observe.meters.CacheStatistics;
import io.github.stampede.internal.observe.meters.ManagerMeters;
import io.github.stampede.internal.observe.meters.ObservedCache;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * One manager and its caches. Each cache gets its meters once, whether it or the registry comes
 * first. Looking a cache up here never makes one.
 */
public final class ObservedManager {
  private final ManagerRuntime runtime;
  private final Map<String, CacheStatistics> prepared = new HashMap<>();
  private final Map<String, ObservedCache> caches = new ConcurrentSkipListMap<>();
  private @Nullable ManagerMeters meters;
  private volatile boolean closed;

  ObservedManager(ManagerRuntime runtime) {
    this.runtime = runtime;
  }

  public ManagerRuntime runtime() {
    return runtime;
  }

  public String name() {
    return runtime.name();
  }

  /** The statistics for a cache that is about to be made. */
  synchronized CacheStatistics prepare(String cache) {
    CacheStatistics statistics = new CacheStatistics(runtime.engine().environment());
    prepared.put(cache, statistics);
    if (meters != null) {
      meters.prepare(cache, statistics);
    }
    return statistics;
  }

  synchronized void add(ManagedCache managed) {
    String name = managed.cacheState().name();
    ObservedCache cache =
        new ObservedCache(runtime, managed, Objects.requireNonNull(prepared.remove(name)));
    if (cache.isDelegated()) {
      cache.statistics().missCauses.cacheStoresOwnValues();
    }
    caches.put(name, cache);
    if (meters != null) {
      meters.bind(cache);
    }
  }

  synchronized void connect(ManagerMeters meters) {
    this.meters = meters;
    meters.bindManager();
    caches.values().forEach(meters::bind);
  }

  synchronized void disconnect() {
    if (meters != null) {
      meters.unbind();
      meters = null;
    }
  }

  public Optional<ObservedCache> find(String cache) {
    return Optional.ofNullable(caches.get(cache));
  }

  public List<ObservedCache> caches() {
    return List.copyOf(caches.values());
  }

  /** Its meters stay, so that a registry that pushes can still send their last values. */
  void close() {
    closed = true;
  }

  boolean isOpen() {
    return !closed;
  }
}
