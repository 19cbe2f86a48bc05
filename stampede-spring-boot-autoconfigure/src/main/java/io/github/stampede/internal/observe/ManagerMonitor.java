package io.github.stampede.internal.observe;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.observe.meters.ManagerMeters;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;

/**
 * Follows every manager of an application. It asks for the registries only once all singletons
 * exist: a registry made earlier could miss its filters, or need a bean that needs a cache.
 */
public final class ManagerMonitor implements ManagerExtension, SmartInitializingSingleton {
  private final ObjectProvider<MeterRegistry> meterRegistry;
  private final ObjectProvider<ObservationRegistry> observationRegistry;
  private final Map<String, ObservedManager> managers = new ConcurrentSkipListMap<>();
  private @Nullable Function<ManagerRuntime, ManagerMeters> metersOf;

  public ManagerMonitor(
      ObjectProvider<MeterRegistry> meterRegistry,
      ObjectProvider<ObservationRegistry> observationRegistry) {
    this.meterRegistry = meterRegistry;
    this.observationRegistry = observationRegistry;
  }

  @Override
  public void afterSingletonsInstantiated() {
    MeterRegistry meters = meterRegistry.getIfUnique();
    ObservationRegistry observations =
        observationRegistry.getIfUnique(() -> ObservationRegistry.NOOP);
    connectAll(runtime -> new ManagerMeters(runtime, meters, observations));
  }

  @Override
  public synchronized void started(ManagerRuntime runtime) {
    ObservedManager manager = new ObservedManager(runtime);
    ObservedManager replaced = managers.put(runtime.name(), manager);
    if (replaced != null) {
      replaced.disconnect();
    }
    if (metersOf != null) {
      manager.connect(metersOf.apply(runtime));
    }
  }

  @Override
  public CacheDefinition decorate(
      ManagerRuntime runtime, CacheSettings settings, CacheDefinition definition) {
    return observed(runtime)
        .map(manager -> definition.with(manager.prepare(definition.name())))
        .orElse(definition);
  }

  @Override
  public void added(ManagerRuntime runtime, ManagedCache cache) {
    observed(runtime).ifPresent(manager -> manager.add(cache));
  }

  @Override
  public void closing(ManagerRuntime runtime) {
    observed(runtime).ifPresent(ObservedManager::close);
  }

  /** The managers that are running, by name. */
  public List<ObservedManager> managers() {
    return managers.values().stream().filter(ObservedManager::isOpen).toList();
  }

  private synchronized void connectAll(Function<ManagerRuntime, ManagerMeters> metersOf) {
    this.metersOf = metersOf;
    managers.values().forEach(manager -> manager.connect(metersOf.apply(manager.runtime())));
  }

  /** Empty for a manager whose bean has been made again, as in a refresh scope. */
  private Optional<ObservedManager> observed(ManagerRuntime runtime) {
    return Optional.ofNullable(managers.get(runtime.name()))
        .filter(manager -> manager.runtime().equals(runtime));
  }
}
