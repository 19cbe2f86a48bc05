package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.behind.WriteBehindCache;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerExtension;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.observe.meters.WriteBehindMeters;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.method.InterceptionContext;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.ApplicationContext;

/**
 * Ties the application's writers to their caches. A writer that cannot work stops start-up, since
 * the puts that are meant for it would be lost.
 */
final class WriterBeans implements ManagerExtension, SmartInitializingSingleton {
  private final ApplicationContext context;
  private final List<WriteBehindCache> running = new CopyOnWriteArrayList<>();
  private volatile Map<String, StampedeWriter<?, ?>> writers = Map.of();

  /** The caches that were made before the writers were known; null once they are. */
  private @Nullable List<EngineCache> earlyCaches = new ArrayList<>();

  /** Null until all writers have started. */
  private volatile @Nullable String managerName;

  WriterBeans(ApplicationContext context) {
    this.context = context;
  }

  @Override
  public void afterSingletonsInstantiated() {
    Map<String, StampedeWriter<?, ?>> byCache = new HashMap<>();
    for (String bean : context.getBeanNamesForType(StampedeWriter.class)) {
      StampedeWriter<?, ?> writer = (StampedeWriter<?, ?>) context.getBean(bean);
      if (byCache.put(writer.cacheName(), writer) != null) {
        throw new InvalidSettingsException(
            "Cache '%s' has two StampedeWriter beans.".formatted(writer.cacheName()),
            "Keep one, and let it write to both places.");
      }
    }
    if (!byCache.isEmpty()) {
      String first = byCache.keySet().iterator().next();
      ManagerRuntime manager = managerFor(first);
      requireStampedesAdvice(first);
      byCache.keySet().forEach(this::requireNoEarlyPut);
      byCache.forEach((cache, writer) -> start(writer, manager, manager.cache(cache)));
      writers = byCache;
      managerName = manager.name();
    }
    endEarlyReads();
  }

  /** The manager's bean may be made again, as in a refresh scope. */
  @Override
  public void added(ManagerRuntime runtime, ManagedCache cache) {
    if (managerName == null
        && !runtime.isInPlace()
        && context.getBeanNamesForType(StampedeWriter.class, true, false).length > 0) {
      beginEarlyReads(runtime, cache);
    }
    StampedeWriter<?, ?> writer = writers.get(cache.cacheState().name());
    if (writer != null && runtime.name().equals(managerName)) {
      start(writer, runtime, cache);
    }
  }

  @Override
  public void closing(ManagerRuntime runtime) {
    for (WriteBehindCache cache : caches()) {
      if (cache.manager().equals(runtime) && running.remove(cache)) {
        cache.close();
      }
    }
  }

  List<WriteBehindCache> caches() {
    return List.copyOf(running);
  }

  private void start(StampedeWriter<?, ?> writer, ManagerRuntime manager, ManagedCache cache) {
    WriteBehindCache started =
        WriteBehindCache.start(writer, manager, cache, context.getClassLoader());
    running.add(started);
    context
        .getBeanProvider(MeterRegistry.class)
        .ifUnique(meters -> new WriteBehindMeters(started).bindTo(meters));
  }

  /**
   * A bean may load as it is made, when no writer can be asked for its cache's name. A row that it
   * stored would hide a pending put from every node, so until then each cache searches its backlog.
   */
  private synchronized void beginEarlyReads(ManagerRuntime runtime, ManagedCache cache) {
    if (earlyCaches != null && cache.cache() instanceof EngineCache own) {
      own.untilWritersStart(WriteBehindCache.pendingFirst(runtime, cache));
      earlyCaches.add(own);
    }
  }

  private synchronized void endEarlyReads() {
    if (earlyCaches != null) {
      earlyCaches.forEach(cache -> cache.untilWritersStart(null));
      earlyCaches = null;
    }
  }

  /** Annotations do nothing until every singleton exists. */
  private void requireNoEarlyPut(String cache) {
    if (context.getBeanProvider(InterceptionContext.class).stream()
        .anyMatch(interception -> interception.hadPutBeforeStart(cache))) {
      throw WriteBehindCache.putTooEarly(cache);
    }
  }

  /** Spring's own advice fills a cache with a put, which could replace a newer one. */
  private void requireStampedesAdvice(String cache) {
    for (CacheAspectSupport advice : context.getBeansOfType(CacheAspectSupport.class).values()) {
      Class<?> type = AopUtils.getTargetClass(advice);
      if (type != CacheInterceptor.class) {
        throw new InvalidSettingsException(
            "Cache '%s' has a StampedeWriter, but %s would write what @Cacheable has read back to the database."
                .formatted(cache, type.getName()),
            "Use Spring's own CacheInterceptor, in proxy mode.");
      }
    }
  }

  private ManagerRuntime managerFor(String cache) {
    if (CacheType.of(context.getEnvironment()) == CacheType.NONE) {
      throw new InvalidSettingsException(
          "Cache '%s' has a StampedeWriter, but with spring.cache.type=none no @CachePut would reach it."
              .formatted(cache),
          "Use stampede.store=memory to run without Redis, or remove the writer.");
    }
    Object manager = context.getBeanProvider(CacheManager.class).getIfUnique();
    return ManagerRuntime.of(
            manager != null
                ? manager
                : context.getBeanProvider(StampedeCacheManager.class).getIfUnique())
        .orElseThrow(
            () ->
                new InvalidSettingsException(
                    "Cache '%s' has a StampedeWriter, but the application's cache manager is not Stampede's. A cache that is protected in place cannot be written behind."
                        .formatted(cache),
                    "Use the starter's manager, with stampede.layout=stampede. If there are several managers, mark a StampedeCacheManager as @Primary."));
  }
}
