package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.PropertySettings;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.inplace.InPlaceCaches;
import io.github.stampede.internal.observe.Protections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.AbstractCacheResolver;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.env.Environment;

/**
 * Says at start-up what the starter did, how each cache is protected, and which settings reach no
 * cache.
 */
final class StartupReport implements ApplicationListener<ContextRefreshedEvent> {
  private static final Logger log = LoggerFactory.getLogger(StartupReport.class);
  private static final String MANAGER = "cacheManager";

  /** What the settings and the endpoint call a manager that is no bean. */
  private static final String NO_BEAN = "cacheResolver";

  private final ConfigurableApplicationContext context;

  StartupReport(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public void onApplicationEvent(ContextRefreshedEvent event) {
    CacheType type = CacheType.of(context.getEnvironment());
    if (!event.getApplicationContext().equals(context) || type == CacheType.NONE) {
      return;
    }
    Set<DeclaredCache> declared = DeclaredCache.allIn(context.getBeanFactory());

    log.info(
        "Stampede is on. {}, and {}. Set stampede.enabled=false to turn it off.",
        describeManager(),
        context.containsBeanDefinition(StampedeAutoConfiguration.Caching.class.getName())
            ? "it turned caching on"
            : "caching was already on");
    CacheAspectSupport aspect = context.getBeanProvider(CacheAspectSupport.class).getIfUnique();
    if (aspect != null && !(aspect instanceof CacheInterceptor)) {
      log.warn(
          "Caching runs in AspectJ mode, where Stampede cannot see calls of plain @Cacheable methods, so those are not protected. Use sync = true, or remove the mode from @EnableCaching.");
    }
    reportManagers(
        declared,
        aspect != null && aspect.getCacheResolver() instanceof AbstractCacheResolver resolver
            ? resolver.getCacheManager()
            : null);
    reportUnusedCustomizers();
  }

  private String describeManager() {
    Environment environment = context.getEnvironment();
    Optional<String> provider =
        BootProvider.of(context.getBeanFactory(), environment).map(BootProvider::label);
    if (usesTheStartersManager()) {
      return provider
          .map("It replaces Boot's %s cache manager"::formatted)
          .orElse("Its cache manager replaces no provider");
    } else if (!isDeclaredIn("org.springframework.boot.")) {
      return "It leaves the application's own cache manager in place";
    } else if (CacheType.of(environment) == CacheType.OTHER) {
      return "It leaves Boot's cache manager in place (%s is '%s')"
          .formatted(CacheType.PROPERTY, CacheType.written(environment));
    } else if (provider.isEmpty()) {
      return "It leaves Boot's cache manager in place";
    }
    String why =
        context.getBean(PropertySettings.class).bound().layout() == ManagerSettings.Layout.SPRING
            ? "stampede.layout is 'spring'"
            : "spring.cache.type=redis selects Stampede's";
    return "It leaves Boot's %s cache manager in place (%s)".formatted(provider.get(), why);
  }

  /** The usual manager is the one that an annotation gets if it names none. */
  private void reportManagers(Set<DeclaredCache> declared, @Nullable CacheManager usual) {
    Map<String, CacheManager> managers =
        new LinkedHashMap<>(context.getBeansOfType(CacheManager.class, false, true));
    if (usual != null && !managers.containsValue(usual)) {
      managers.put(NO_BEAN, usual);
    }
    InPlaceReport inPlace = new InPlaceReport(context.getBean(InPlaceCaches.class));
    Set<String> all = new TreeSet<>();
    declared.forEach(cache -> all.add(cache.name()));
    managers.forEach(
        (bean, manager) -> {
          Set<String> caches = new TreeSet<>(Protections.namesIn(manager));
          declared.stream()
              .filter(
                  cache ->
                      cache.manager().isEmpty()
                          ? manager.equals(usual)
                          : cache.manager().equals(bean))
              .forEach(cache -> caches.add(cache.name()));
          all.addAll(caches);
          if (!(manager instanceof StampedeCacheManager)) {
            inPlace.add(bean, manager, caches);
          }
        });
    inPlace.write();
    new Settings(context.getBean(PropertySettings.class)).doubtsAbout(all).forEach(log::warn);
  }

  private void reportUnusedCustomizers() {
    if (!usesTheStartersManager()) {
      for (String bean : beansOf(StampedeCacheManagerCustomizer.class)) {
        log.warn(
            "The StampedeCacheManagerCustomizer bean '{}' is not applied, since the starter does not make the cache manager. A manager from StampedeCacheManager.builder(..) takes the same settings on its builder.",
            bean);
      }
      return;
    }
    for (Class<?> type :
        BootProvider.bootTypes(context.getBeanFactory(), "CacheManagerCustomizer")) {
      for (String bean : beansOf(type)) {
        log.warn(
            "The CacheManagerCustomizer bean '{}' is not applied, since Boot does not make the cache manager. Move its settings to a StampedeCacheManagerCustomizer.",
            bean);
      }
    }
  }

  private boolean usesTheStartersManager() {
    return isDeclaredIn(StampedeAutoConfiguration.class.getName());
  }

  /** Whether the name of the class that declares the manager begins so. */
  private boolean isDeclaredIn(String prefix) {
    return context.containsBeanDefinition(MANAGER)
        && String.valueOf(context.getBeanFactory().getBeanDefinition(MANAGER).getFactoryBeanName())
            .startsWith(prefix);
  }

  private List<String> beansOf(Class<?> type) {
    return List.of(context.getBeanNamesForType(type, true, false));
  }
}
