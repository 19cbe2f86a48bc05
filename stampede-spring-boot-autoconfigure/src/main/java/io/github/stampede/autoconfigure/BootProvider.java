package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeCache;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionEvaluationReport;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ClassUtils;

/**
 * The cache provider that Boot would choose without the starter, in Boot's order of preference. Its
 * own conditions are not public, so they are repeated here. Without them, an application would lose
 * its JCache manager ({@code OtherProviderTest}).
 */
enum BootProvider {
  GENERIC("generic"),
  JCACHE("JCache"),
  HAZELCAST("Hazelcast"),
  COUCHBASE("Couchbase"),
  INFINISPAN("Infinispan"),
  REDIS("Redis"),
  CACHE2K("Cache2k"),
  CAFFEINE("Caffeine"),
  SIMPLE("simple");

  /** Where Boot 3 and Boot 4 have their cache auto-configuration. */
  private static final List<String> PACKAGES =
      List.of(
          "org.springframework.boot.autoconfigure.cache.",
          "org.springframework.boot.cache.autoconfigure.");

  private final String label;

  BootProvider(String label) {
    this.label = label;
  }

  /** Empty if Boot would make no manager, as it does when the application leaves caching off. */
  static Optional<BootProvider> of(ConfigurableListableBeanFactory beans, Environment environment) {
    List<String> excluded = ConditionEvaluationReport.get(beans).getExclusions();
    if (!hasBean(beans, CacheAspectSupport.class.getName())
        || beans.containsBeanDefinition(StampedeAutoConfiguration.Caching.class.getName())
        || beans.containsBean("cacheResolver")
        || bootTypes(beans, "CacheAutoConfiguration").stream()
            .allMatch(type -> excluded.contains(type.getName()))) {
      return Optional.empty();
    }
    return CacheType.written(environment).equalsIgnoreCase("redis")
        ? Optional.of(REDIS)
        : Stream.of(values())
            .filter(provider -> provider.isAvailable(beans, environment))
            .findFirst();
  }

  /** The classes of that simple name in Boot's cache auto-configuration, if that is present. */
  static List<Class<?>> bootTypes(ConfigurableListableBeanFactory beans, String simpleName) {
    return PACKAGES.stream()
        .map(prefix -> prefix + simpleName)
        .filter(name -> hasClass(beans, name))
        .<Class<?>>map(name -> ClassUtils.resolveClassName(name, beans.getBeanClassLoader()))
        .toList();
  }

  /**
   * Whether Boot would pass over Redis for it. Others, such as Hibernate, then use its beans, and
   * those exist only if Boot makes the cache manager.
   */
  boolean isPreferredToRedis() {
    return compareTo(REDIS) < 0;
  }

  String label() {
    return label;
  }

  private boolean isAvailable(ConfigurableListableBeanFactory beans, Environment environment) {
    return switch (this) {
      case GENERIC ->
          hasBean(beans, Cache.class.getName()) && !hasBean(beans, StampedeCache.class.getName());
      case JCACHE ->
          hasClass(beans, "org.springframework.cache.jcache.JCacheCacheManager")
              && hasClass(beans, "javax.cache.Caching")
              && (environment.containsProperty("spring.cache.jcache.provider")
                  || hasBean(beans, "javax.cache.CacheManager")
                  || hasOneUsableJCache(beans, environment));
      case HAZELCAST ->
          hasClass(beans, "com.hazelcast.spring.cache.HazelcastCacheManager")
              && hasBean(beans, "com.hazelcast.core.HazelcastInstance");
      case COUCHBASE -> hasBean(beans, "org.springframework.data.couchbase.CouchbaseClientFactory");
      case INFINISPAN ->
          hasClass(beans, "org.infinispan.spring.embedded.provider.SpringEmbeddedCacheManager");
      case REDIS -> hasBean(beans, RedisConnectionFactory.class.getName());
      case CACHE2K -> hasClass(beans, "org.cache2k.extra.spring.SpringCache2kCacheManager");
      case CAFFEINE -> hasClass(beans, "org.springframework.cache.caffeine.CaffeineCacheManager");
      case SIMPLE -> true;
    };
  }

  private static boolean hasClass(ConfigurableListableBeanFactory beans, String name) {
    return ClassUtils.isPresent(name, beans.getBeanClassLoader());
  }

  private static boolean hasBean(ConfigurableListableBeanFactory beans, String type) {
    return hasClass(beans, type)
        && beans.getBeanNamesForType(
                    ClassUtils.resolveClassName(type, beans.getBeanClassLoader()), true, false)
                .length
            > 0;
  }

  /** Redisson's jar brings a provider, which can make no cache unless it is configured. */
  private static boolean hasOneUsableJCache(
      ConfigurableListableBeanFactory beans, Environment environment) {
    ClassLoader loader = Objects.requireNonNull(beans.getBeanClassLoader());
    List<String> providers =
        ServiceLoader.load(
                ClassUtils.resolveClassName("javax.cache.spi.CachingProvider", loader), loader)
            .stream()
            .map(provider -> provider.type().getName())
            .toList();
    return providers.size() == 1
        && (!providers.get(0).startsWith("org.redisson.")
            || environment.containsProperty("spring.cache.jcache.config")
            || Stream.of("redisson-jcache.yaml", "redisson-jcache.json")
                .anyMatch(file -> loader.getResource(file) != null));
  }

  /** Boot would choose no provider in preference to Redis. */
  static final class OnNonePreferred extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata bean) {
      Environment environment = context.getEnvironment();
      return of(Objects.requireNonNull(context.getBeanFactory()), environment)
          .filter(
              provider ->
                  provider.isPreferredToRedis() && CacheType.of(environment) != CacheType.NONE)
          .map(provider -> ConditionOutcome.noMatch("Boot's provider is " + provider.label))
          .orElseGet(ConditionOutcome::match);
    }
  }
}
