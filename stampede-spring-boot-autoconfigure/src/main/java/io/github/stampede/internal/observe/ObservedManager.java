package io.github.stampede.internal.observe;

import io.github.stampede.internal.manager.Assembly;
import io.github.stampede.internal.manager.ManagedCache;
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
final class ObservedManager {
  private final Assembly assembly;
  private final Map<String, CacheStatistics> prepared = new HashMap<>();
  private final Map<String, ObservedCache> caches = new ConcurrentSkipListMap<>();
  private @Nullable Instruments instruments;
  private volatile boolean closed;

  ObservedManager(Assembly assembly) {
    this.assembly = assembly;
  }

  Assembly assembly() {
    return assembly;
  }

  String name() {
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
    String name = managed.region().name();
    ObservedCache cache =
        new ObservedCache(assembly, managed, Objects.requireNonNull(prepared.remove(name)));
    caches.put(name, cache);
    if (instruments != null) {
      instruments.bind(cache);
    }
  }

  synchronized void connect(Instruments instruments) {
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

  Optional<ObservedCache> find(String cache) {
    return Optional.ofNullable(caches.get(cache));
  }

  List<ObservedCache> caches() {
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
