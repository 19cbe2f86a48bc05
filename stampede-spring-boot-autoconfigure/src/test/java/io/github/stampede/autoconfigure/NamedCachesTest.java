package io.github.stampede.autoconfigure;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;

/** Which names a manager answers to, and what a name says about its cache. */
@ExtendWith(OutputCaptureExtension.class)
class NamedCachesTest {
  static class Shop {
    private final AtomicInteger loads = new AtomicInteger();

    @Cacheable("products")
    public int product() {
      return loads.incrementAndGet();
    }

    @Cacheable("countries")
    public int country() {
      return loads.incrementAndGet();
    }
  }

  static class Codes {
    @Cacheable("code#2s")
    public String code() {
      return "1234";
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class Composite {
    @Bean
    StampedeCacheManager redis() {
      return StampedeCacheManager.builder().build();
    }

    @Bean
    @Primary
    CacheManager composite(StampedeCacheManager redis) {
      return new CompositeCacheManager(redis, new ConcurrentMapCacheManager());
    }
  }

  @Test
  void aLimitedManagerLeavesOtherNamesToTheNextInAComposite() {
    Contexts.inMemory()
        .withPropertyValues(
            "stampede.only-caches[0]=products",
            "stampede.only-caches[1]=reviews",
            "stampede.defaults.beta=0",
            "spring.cache.cache-names=countries")
        .withUserConfiguration(Composite.class)
        .withBean(Shop.class)
        .run(
            context -> {
              Shop shop = context.getBean(Shop.class);
              assertThat(List.of(shop.product(), shop.product(), shop.country(), shop.country()))
                  .containsExactly(1, 1, 2, 2);
              CacheManager composite = context.getBean(CacheManager.class);
              assertThat(composite.getCache("products")).isInstanceOf(StampedeCache.class);
              assertThat(composite.getCache("countries")).isInstanceOf(ConcurrentMapCache.class);
              assertThat(context.getBean(StampedeCacheManager.class).getCacheNames())
                  .containsExactly("products", "reviews");
            });
  }

  @Test
  void theBuilderLimitsAManagerToo() {
    try (StampedeCacheManager manager =
        StampedeCacheManager.builder().inMemory().onlyCaches("products").build()) {
      assertThat(manager.getCache("products")).isNotNull();
      assertThat(manager.getCache("Products")).isNull();
    }
  }

  @Test
  void aCacheThatIsConfiguredOutsideTheLimitIsRefusedByName() {
    try (StampedeCacheManager manager =
        StampedeCacheManager.builder()
            .inMemory()
            .onlyCaches("products")
            .cache("reviews", policy -> {})
            .build()) {
      assertThatThrownBy(manager::getCacheNames)
          .hasMessageContainingAll("'reviews'", "only-caches");
    }
  }

  @Test
  void aDurationAfterAHashIsTheTtl() {
    Contexts.inMemory()
        .withBean(Codes.class)
        .withPropertyValues("stampede.defaults.ttl=1h", "stampede.caches[pin#2s].ttl=9s")
        .run(
            context -> {
              assertThat(context.getBean(Codes.class).code()).isEqualTo("1234");
              assertThat(ttl(context, "code#2s")).isEqualTo(ofSeconds(2));
              assertThat(ttl(context, "menu#10m#0#500")).isEqualTo(ofMinutes(10));
              assertThat(ttl(context, "pin#2s")).isEqualTo(ofSeconds(9));
              assertThat(ttl(context, "Shop#products")).isEqualTo(ofMinutes(60));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"code#60", "code#2sec", "code#99999d"})
  void aNumberAfterAHashThatIsNoDurationIsReported(String name, CapturedOutput output) {
    Contexts.inMemory().run(context -> assertThat(ttl(context, name)).isEqualTo(ofMinutes(5)));
    assertThat(output).contains("Cache '" + name + "' has the default TTL of 5m", "policyByName");
  }

  @Test
  void aPolicyIsComputedFromTheNameAndYieldsToTheCachesOwnSettings(CapturedOutput output) {
    StampedeCacheManagerCustomizer conventions =
        builder ->
            builder
                .policyByName(
                    (name, policy) -> {
                      if (name.startsWith("role:")) {
                        policy.ttl(ofSeconds(30));
                      }
                    })
                .policyByName(
                    (name, policy) -> {
                      if (name.matches(".*#\\d+")) {
                        policy.ttl(
                            ofSeconds(Long.parseLong(name.substring(name.indexOf('#') + 1))));
                      }
                    });
    Contexts.inMemory()
        .withBean(StampedeCacheManagerCustomizer.class, () -> conventions)
        .withPropertyValues("stampede.defaults.ttl=1h", "stampede.caches[code#7].ttl=9s")
        .run(
            context -> {
              assertThat(ttl(context, "role:tenantA")).isEqualTo(ofSeconds(30));
              assertThat(ttl(context, "code#60")).isEqualTo(ofSeconds(60));
              assertThat(ttl(context, "code#7")).isEqualTo(ofSeconds(9));
              assertThat(ttl(context, "products")).isEqualTo(ofMinutes(60));
            });
    assertThat(output).doesNotContain("default TTL");
  }

  private static Duration ttl(ApplicationContext context, String cache) {
    return ManagerRuntime.of(context.getBean(CacheManager.class))
        .orElseThrow()
        .cache(cache)
        .cacheState()
        .policy()
        .ttl();
  }
}
