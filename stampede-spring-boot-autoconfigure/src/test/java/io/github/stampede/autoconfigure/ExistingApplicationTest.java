package io.github.stampede.autoconfigure;

import static io.github.stampede.autoconfigure.CustomizerTest.settings;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.data.redis.cache.RedisCacheConfiguration.defaultCacheConfig;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.manager.ManagerRuntime;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer;
import org.springframework.boot.autoconfigure.cache.RedisCacheManagerBuilderCustomizer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;

/** An application that had caching before the starter came is never left unprotected in silence. */
@ExtendWith(OutputCaptureExtension.class)
class ExistingApplicationTest {
  static class ExistingShop {
    @Cacheable("products")
    public String product() {
      return "p";
    }

    @Cacheable("reviews")
    public String review() {
      return "r";
    }
  }

  static class Regions {
    @Cacheable(cacheNames = "regions", cacheManager = "small")
    public String cacheState() {
      return "r";
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class SmallManager {
    @Bean(defaultCandidate = false)
    CacheManager small() {
      return new ConcurrentMapCacheManager();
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
      return new CompositeCacheManager(new ConcurrentMapCacheManager("reviews"), redis);
    }
  }

  static class Configurer implements CachingConfigurer {
    @Override
    public CacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  private final ApplicationContextRunner shop = Contexts.inMemory().withBean(ExistingShop.class);

  @Test
  void itsOwnManagerStaysAndItsCachesAreNamedWithTheirProtection(CapturedOutput output) {
    shop.withBean("mine", CacheManager.class, ConcurrentMapCacheManager::new)
        .run(
            context -> {
              assertThat(context).doesNotHaveBean(StampedeCacheManager.class);
              assertThat(context.getBean(ExistingShop.class).product()).isEqualTo("p");
            });
    assertThat(output)
        .contains("'mine'", "ConcurrentMapCache.", "Protected on each node: products, reviews.")
        .doesNotContainIgnoringCase("remove");
  }

  @Test
  void aManagerThatOnlyACachingConfigurerKnowsIsFoundToo(CapturedOutput output) {
    shop.withBean(Configurer.class).run(context -> assertThat(context).hasNotFailed());
    assertThat(output).contains("'cacheResolver'. Protected on each node: products, reviews.");
  }

  @Test
  void besideOursOnlyTheOtherManagersCachesAreNamed(CapturedOutput output) {
    shop.withUserConfiguration(SmallManager.class)
        .withBean(Regions.class)
        .run(context -> assertThat(context).hasSingleBean(StampedeCacheManager.class));
    shop.withUserConfiguration(Composite.class).run(context -> assertThat(context).hasNotFailed());
    assertThat(output)
        .contains(
            "'small'. Protected on each node: regions.",
            "'composite' has each cache protected in place from its first use")
        .doesNotContain("products");
  }

  @Test
  void anotherCacheTypeIsHonouredAndProtectedInPlace(CapturedOutput output) {
    shop.withPropertyValues("spring.cache.type=simple")
        .run(
            context ->
                assertThat(context)
                    .getBean(CacheManager.class)
                    .isInstanceOf(ConcurrentMapCacheManager.class));
    assertThat(output)
        .contains("spring.cache.type is 'simple'", "products, reviews")
        .doesNotContain("Not protected")
        .doesNotContainIgnoringCase("remove");
  }

  @Test
  void aPropertyThatJustMissesAnAnnotationsCacheDrawsAWarning(CapturedOutput output) {
    shop.withPropertyValues("spring.cache.type=redis", "stampede.caches.product.ttl=1s")
        .run(context -> assertThat(context).hasSingleBean(StampedeCacheManager.class));
    assertThat(output).contains("stampede.caches.product.ttl", "meant for 'products'");
  }

  @Test
  void ttlsNullsAndThePrefixOfItsRedisCacheBeansCarryOverAndTheRestIsListed(CapturedOutput output) {
    RedisCacheManagerBuilderCustomizer customizer =
        builder ->
            builder
                .withCacheConfiguration(
                    "prices",
                    defaultCacheConfig().entryTtl(ofSeconds(10)).disableCachingNullValues())
                .withCacheConfiguration("stock", defaultCacheConfig().entryTtl(ofSeconds(10)))
                .withCacheConfiguration(
                    "sessions",
                    defaultCacheConfig()
                        .entryTtl((key, value) -> ofSeconds(1))
                        .enableTimeToIdle()
                        .prefixCacheNameWith("s:"));
    shop.withBean("ttls", RedisCacheManagerBuilderCustomizer.class, () -> customizer)
        .withBean(
            "base",
            RedisCacheConfiguration.class,
            () -> defaultCacheConfig().entryTtl(ofSeconds(20)).prefixCacheNameWith("shop:"))
        .withPropertyValues("stampede.caches.stock.ttl=3s")
        .run(
            context -> {
              CacheManager manager = context.getBean(CacheManager.class);
              assertThat(settings(manager, "prices").policy().build())
                  .isEqualTo(Policy.builder().ttl(ofSeconds(10)).cacheNulls(false).build());
              assertThat(settings(manager, "stock").policy().build().ttl()).isEqualTo(ofSeconds(3));
              assertThat(settings(manager, "other").policy().build().ttl())
                  .isEqualTo(ofSeconds(20));
              assertThat(
                      ManagerRuntime.of(manager)
                          .orElseThrow()
                          .settings()
                          .manager()
                          .get(ManagerSettings.KEY_PREFIX))
                  .isEqualTo("shop:stampede:");
            });
    assertThat(output)
        .contains(
            "RedisCacheManagerBuilderCustomizer bean 'ttls'",
            "RedisCacheConfiguration bean 'base'",
            "ttl=10s for cache 'prices'",
            "Not applied: serializers",
            "the TTL function of cache 'sessions'",
            "time-to-idle for cache 'sessions'",
            "the key prefix of cache 'sessions'")
        .doesNotContain("for each call");
  }

  @Test
  void aComputedPrefixCarriesOverAndNobodyIsToldToRemoveIt(CapturedOutput output) {
    shop.withBean(
            RedisCacheConfiguration.class,
            () -> defaultCacheConfig().computePrefixWith(name -> "shop:" + name + ":"))
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(output)
        .contains("key-prefix=shop:stampede:", "for each call")
        .doesNotContain("remove the bean");
  }

  @Test
  void ourCustomizerIsNamedAsNotAppliedWhenTheStartersManagerHasYielded(CapturedOutput output) {
    ApplicationContextRunner customized =
        shop.withBean("policies", StampedeCacheManagerCustomizer.class, () -> builder -> {});
    customized.run(context -> assertThat(output).doesNotContain("'policies'"));
    customized
        .withUserConfiguration(Composite.class)
        .run(
            context ->
                assertThat(output)
                    .contains("bean 'policies' is not applied")
                    .doesNotContainIgnoringCase("remove"));
  }

  @Test
  void aCacheManagerCustomizerIsNamedAsNotApplied(CapturedOutput output) {
    CacheManagerCustomizer<RedisCacheManager> customizer =
        manager -> manager.setTransactionAware(true);
    shop.withBean("aware", CacheManagerCustomizer.class, () -> customizer)
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(output).contains("CacheManagerCustomizer bean 'aware' is not applied");
  }
}
