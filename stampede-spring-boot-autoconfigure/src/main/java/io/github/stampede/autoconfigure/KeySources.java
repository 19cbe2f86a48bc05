package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.inplace.InPlaceCaches;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.warm.Warmers;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextRefreshedEvent;

/**
 * Ties the application's warmers and sources of existing keys to their caches. They start when the
 * application is ready, so after its runners, which may still be writing rows.
 */
final class KeySources
    implements ManagerExtension, SmartInitializingSingleton, ApplicationListener<ApplicationEvent> {
  private static final Logger log = LoggerFactory.getLogger(KeySources.class);
  private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(5);

  private final ApplicationContext context;
  private final Warmers warmers;
  private final Filters filters;
  private final List<ManagerRuntime> managers = new CopyOnWriteArrayList<>();
  private final List<ManagerRuntime> inPlace = new CopyOnWriteArrayList<>();
  private final AtomicBoolean begun = new AtomicBoolean();

  KeySources(ApplicationContext context, Warmers warmers) {
    this.context = context;
    this.warmers = warmers;
    this.filters = new Filters();
    if (context.getBeanNamesForType(StampedeExistingKeys.class, true, false).length == 0) {
      filters.noMore();
    }
  }

  @Override
  public void started(ManagerRuntime runtime) {
    (runtime.isInPlace() ? inPlace : managers).add(runtime);
  }

  @Override
  public CacheDefinition decorate(
      ManagerRuntime runtime, CacheSettings settings, CacheDefinition definition) {
    return runtime.isInPlace()
        ? definition
        : definition.with(filters.forNewCache(runtime, definition.name()));
  }

  @Override
  public void afterSingletonsInstantiated() {
    for (String bean : namesOf(StampedeExistingKeys.class)) {
      StampedeExistingKeys source = context.getBean(bean, StampedeExistingKeys.class);
      managerFor(bean)
          .ifPresent(
              manager -> {
                filters.add(manager.cache(source.cacheName()), source);
                manager.store().follow(source.cacheName()); // The filter learns the evicted keys.
              });
    }
    filters.noMore();
    for (String bean : namesOf(StampedeWarmer.class)) {
      StampedeWarmer<?> warmer = (StampedeWarmer<?>) context.getBean(bean);
      inPlaceWith(warmer.cacheName())
          .or(() -> managerFor(bean))
          .ifPresent(manager -> add(manager, warmer));
    }
  }

  /** Boot reports readiness only once the listeners of its ready event have returned. */
  @Override
  public void onApplicationEvent(ApplicationEvent event) {
    if (isStart(event) && !begun.getAndSet(true)) {
      filters.start();
      warmers.begin();
      try {
        warmers.awaitReadiness();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public boolean supportsAsyncExecution() {
    return false;
  }

  @Override
  public void closing(ManagerRuntime runtime) {
    CompletableFuture<Void> resigned = filters.stop();
    try {
      warmers.stop(SHUTDOWN_GRACE);
      resigned.get(SHUTDOWN_GRACE.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      log.debug("A filter's keeper could not resign at shutdown. Its lease will lapse.", e);
    }
  }

  /** A scoped bean is listed twice, as its proxy and as the proxy's target. */
  private List<String> namesOf(Class<?> type) {
    return Stream.of(context.getBeanNamesForType(type))
        .filter(name -> !ScopedProxyUtils.isScopedTarget(name))
        .toList();
  }

  private void add(ManagerRuntime manager, StampedeWarmer<?> warmer) {
    ManagedCache cache = manager.cache(warmer.cacheName());
    warmers.add(
        warmer, cache.settings().warming(), cache.cacheState(), manager.engine().environment());
  }

  /** A context that no {@code SpringApplication} started never has a ready event. */
  private boolean isStart(ApplicationEvent event) {
    if (event instanceof ApplicationReadyEvent ready) {
      return ready.getApplicationContext().equals(context);
    }
    return event instanceof ContextRefreshedEvent refreshed
        && refreshed.getApplicationContext().equals(context)
        && !context.containsLocalBean("springApplicationArguments");
  }

  /**
   * The runtime of the application's own manager, if there is none of ours and the cache is fully
   * protected.
   */
  private Optional<ManagerRuntime> inPlaceWith(String cache) {
    CacheManager primary = context.getBeanProvider(CacheManager.class).getIfUnique();
    InPlaceCaches caches = context.getBeanProvider(InPlaceCaches.class).getIfUnique();
    if (primary == null
        || caches == null
        || context.getBeanNamesForType(StampedeCacheManager.class, true, false).length > 0
        || !InPlaceReport.place(caches, primary, List.of(cache))) {
      return Optional.empty();
    }
    return Optional.ofNullable(primary.getCache(cache))
        .map(caches::protect)
        .flatMap(EngineCache::behind)
        .flatMap(
            own ->
                inPlace.stream()
                    .filter(runtime -> runtime.engine().equals(own.parts().engine()))
                    .findFirst());
  }

  private Optional<ManagerRuntime> managerFor(String bean) {
    Optional<ManagerRuntime> primary =
        ManagerRuntime.of(context.getBeanProvider(StampedeCacheManager.class).getIfUnique());
    if (primary.isPresent()) {
      return primary;
    }
    if (managers.size() > 1) {
      throw new InvalidSettingsException(
          "Bean '%s' names a cache, but there are several Stampede cache managers.".formatted(bean),
          "Mark the one that has the cache as @Primary.");
    }
    if (managers.isEmpty()) {
      log.warn(
          "Bean '{}' has no effect, as the application has no StampedeCacheManager. In place, only warmers work, on a fully protected cache of the primary manager.",
          bean);
    }
    return managers.stream().findFirst();
  }
}
