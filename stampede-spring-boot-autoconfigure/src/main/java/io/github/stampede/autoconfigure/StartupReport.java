package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.manager.Assembly;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.AbstractCacheResolver;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.util.ClassUtils;

/** Says at start-up which caches Stampede does not protect, and which settings reach no cache. */
final class StartupReport implements ApplicationListener<ContextRefreshedEvent> {
  private static final Logger log = LoggerFactory.getLogger(StartupReport.class);
  private static final List<String> MANAGER_CUSTOMIZERS =
      List.of(
          "org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer",
          "org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer");

  private final ConfigurableApplicationContext context;

  StartupReport(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public void onApplicationEvent(ContextRefreshedEvent event) {
    if (event.getApplicationContext().equals(context)
        && CacheType.of(context.getEnvironment()) != CacheType.NONE) {
      findings().forEach(finding -> log.warn("{}", finding));
    }
  }

  private List<String> findings() {
    Set<DeclaredCache> declared = DeclaredCache.allIn(context.getBeanFactory());
    if (CacheType.of(context.getEnvironment()) == CacheType.OTHER) {
      return List.of(
          "Stampede is off, because %s is '%s'. %s Its own annotations do nothing. Remove the property to use Stampede, with stampede.store=memory if there is no Redis."
              .formatted(
                  CacheType.PROPERTY,
                  CacheType.written(context.getEnvironment()),
                  unprotected(declared.stream().map(DeclaredCache::name))));
    }
    CacheAspectSupport aspect = context.getBeanProvider(CacheAspectSupport.class).getIfUnique();
    CacheManager usual =
        aspect != null && aspect.getCacheResolver() instanceof AbstractCacheResolver resolver
            ? resolver.getCacheManager()
            : null;
    Map<String, CacheManager> managers =
        new LinkedHashMap<>(context.getBeansOfType(CacheManager.class, false, true));
    if (usual != null && !managers.containsValue(usual)) {
      managers.put("from CachingConfigurer", usual);
    }
    boolean anyOurs = managers.values().stream().anyMatch(StampedeCacheManager.class::isInstance);
    List<String> findings = new ArrayList<>();
    managers.forEach(
        (bean, manager) -> {
          Set<String> caches = new TreeSet<>(manager.getCacheNames());
          declared.stream()
              .filter(
                  cache ->
                      cache.manager().isEmpty()
                          ? manager.equals(usual)
                          : cache.manager().equals(bean))
              .forEach(cache -> caches.add(cache.name()));
          Optional<Assembly> ours = Assembly.of(manager);
          if (ours.isPresent()) {
            findings.addAll(ours.get().settings().doubtsAbout(caches));
            return;
          }
          // A composite manager may hand out caches of ours.
          boolean delegates =
              anyOurs && caches.removeIf(name -> manager.getCache(name) instanceof StampedeCache);
          if (!delegates || !caches.isEmpty()) {
            findings.add(foreign(bean, manager, caches));
          }
        });
    if (aspect != null && !(aspect instanceof CacheInterceptor)) {
      findings.add(
          "Caching runs in AspectJ mode, where Stampede cannot see calls of plain @Cacheable methods, so those are not protected. Use sync = true, or remove the mode from @EnableCaching.");
    }
    if (anyOurs) {
      findings.addAll(unusedCustomizers());
    }
    return findings;
  }

  private static String foreign(String bean, CacheManager manager, Set<String> caches) {
    return "The cache manager '%s' is a %s, so Stampede does not handle its caches and no stampede.* property applies to them. %s Remove that manager, or build it with StampedeCacheManager.builder(..)."
        .formatted(bean, ClassUtils.getUserClass(manager).getName(), unprotected(caches.stream()));
  }

  private static String unprotected(Stream<String> caches) {
    String names = caches.distinct().sorted().collect(Collectors.joining(", "));
    return "Not protected: %s.".formatted(names.isEmpty() ? "any cache that is used later" : names);
  }

  private List<String> unusedCustomizers() {
    return MANAGER_CUSTOMIZERS.stream()
        .filter(type -> ClassUtils.isPresent(type, context.getClassLoader()))
        .flatMap(
            type ->
                Stream.of(
                    context.getBeanNamesForType(
                        ClassUtils.resolveClassName(type, context.getClassLoader()), true, false)))
        .map(
            bean ->
                "The CacheManagerCustomizer bean '%s' is not applied, since Boot does not make the cache manager. Move its settings to a StampedeCacheManagerCustomizer."
                    .formatted(bean))
        .toList();
  }
}
