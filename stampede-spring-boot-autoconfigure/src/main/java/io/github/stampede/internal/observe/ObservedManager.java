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
 * One manager and its caches. Each cache gets its meters once, whether it or the instruments come
 * first. Looking a cache up here never makes one.
 */
public final class ObservedManager {
  private final ManagerRuntime assembly;
  private final Map<String, CacheStatistics> prepared = new HashMap<>();
  private final Map<String, ObservedCache> caches = new ConcurrentSkipListMap<>();
  private @Nullable ManagerMeters instruments;
  private volatile boolean closed;

  ObservedManager(ManagerRuntime assembly) {
    this.assembly = assembly;
  }

  public ManagerRuntime assembly() {
    return assembly;
  }

  public String name() {
    return assembly.name();
  }

  /** The statistics for a cache that is about to be made. */
  synchronized CacheStatistics prepare(String cache) {
    CacheStatistics statistics = new CacheStatistics();
    prepared.put(cache, statistics);
    if (instruments != null) {
      instruments.prepare(cache, statistics);
    }
    return statistics;
  }

  synchronized void add(ManagedCache managed) {
    String name = managed.cacheState().name();
    ObservedCache cache =
        new ObservedCache(assembly, managed, Objects.requireNonNull(prepared.remove(name)));
    caches.put(name, cache);
    if (instruments != null) {
      instruments.bind(cache);
    }
  }

  synchronized void connect(ManagerMeters instruments) {
    this.instruments = instruments;
    instruments.bindManager();
    caches.values().forEach(instruments::bind);
  }

  synchronized void disconnect() {
    if (instruments != null) {
      instruments.unbind();
      instruments = null;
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
