package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import io.github.stampede.StampedeCacheManager;
import java.io.IOException;
import java.net.URL;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.Configuration;

/** A provider that Boot prefers to Redis has other users than the annotations, so it stays. */
@ExtendWith(OutputCaptureExtension.class)
class OtherProviderTest {

  @Configuration(proxyBeanMethods = false)
  @EnableCaching
  static class OwnCaching {}

  /** Takes Boot's JCache manager as an application does to hand it to Hibernate. */
  record SecondLevelCache(javax.cache.CacheManager regions) {}

  private static final String PROVIDER =
      "spring.cache.jcache.provider=" + CaffeineCachingProvider.class.getName();

  private final ApplicationContextRunner caching =
      Contexts.inMemory().withUserConfiguration(OwnCaching.class);

  @Test
  void jcacheStaysWhenItIsNamedOrTheOnlyOneOnTheClassPath(CapturedOutput output) {
    for (ApplicationContextRunner runner :
        List.of(
            caching.withPropertyValues(PROVIDER),
            caching.withClassLoader(without("ehcache", "redisson")))) {
      runner
          .withBean(SecondLevelCache.class)
          .run(
              context -> {
                assertThat(context)
                    .getBean(CacheManager.class)
                    .isInstanceOf(JCacheCacheManager.class);
                assertThat(context.getBean(JCacheCacheManager.class).getCacheManager())
                    .isSameAs(context.getBean(SecondLevelCache.class).regions());
              });
    }
    assertThat(output)
        .contains("leaves Boot's JCache cache manager in place", "spring.cache.type=redis");
  }

  @Test
  void bootsManagerIsReportedAsBootsWhenTheStarterTurnedCachingOn(CapturedOutput output) {
    Contexts.bare()
        .withPropertyValues("stampede.layout=spring", PROVIDER)
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(output)
        .contains("It leaves Boot's cache manager in place, and it turned caching on");
  }

  @Test
  void theApplicationsCacheBeansStayTheOnesThatItsAnnotationsUse() {
    Cache own = new ConcurrentMapCache("products");
    caching
        .withBean(Cache.class, () -> own)
        .run(
            context ->
                assertThat(
                        context.getBean(CacheManager.class).getCache("products").getNativeCache())
                    .isSameAs(own.getNativeCache()));
  }

  @Test
  void stampedeTakesOverWhereBootWouldNotHaveChosenJCache() {
    List<ApplicationContextRunner> runners =
        List.of(
            caching,
            caching.withClassLoader(without("ehcache", "caffeine")),
            caching.withPropertyValues(PROVIDER, "spring.cache.type=redis"),
            caching
                .withPropertyValues(PROVIDER)
                .withClassLoader(new FilteredClassLoader(JCacheCacheManager.class)),
            Contexts.inMemory().withPropertyValues(PROVIDER));
    for (ApplicationContextRunner runner : runners) {
      runner.run(
          context ->
              assertThat(context)
                  .getBean(CacheManager.class)
                  .isInstanceOf(StampedeCacheManager.class));
    }
  }

  /** Hides the JCache providers of some jars. */
  private ClassLoader without(String... jars) {
    return new ClassLoader(getClass().getClassLoader()) {
      @Override
      public Enumeration<URL> getResources(String name) throws IOException {
        return Collections.enumeration(
            Collections.list(super.getResources(name)).stream()
                .filter(url -> Stream.of(jars).noneMatch(url.getPath()::contains))
                .toList());
      }
    };
  }
}
