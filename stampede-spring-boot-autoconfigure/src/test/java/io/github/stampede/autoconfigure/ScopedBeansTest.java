package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.StampedeExistingKeys;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.config.CustomScopeConfigurer;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.context.annotation.Scope;
import org.springframework.context.annotation.ScopedProxyMode;
import org.springframework.context.support.SimpleThreadScope;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.web.context.annotation.RequestScope;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/** A bean behind a scoped proxy has no target at start-up, and two names in the context. */
@ExtendWith(OutputCaptureExtension.class)
class ScopedBeansTest {
  static class Prices {
    private final AtomicInteger loads = new AtomicInteger();

    @Cacheable("shared")
    public int shared() {
      return loads.incrementAndGet();
    }

    @Cacheable(cacheNames = "own", cacheManager = "perRequest")
    public int inRequest() {
      return loads.incrementAndGet();
    }

    @StampedeCacheable(cacheNames = "tagged", tags = "'all'")
    public int tagged() {
      return loads.incrementAndGet();
    }

    @StampedeEvict(tags = "'all'")
    public void reprice() {}
  }

  @Configuration(proxyBeanMethods = false)
  static class PerRequest {
    @Bean
    @Primary
    StampedeCacheManager redis() {
      return StampedeCacheManager.builder().build();
    }

    @Bean
    @RequestScope
    CacheManager perRequest() {
      return new ConcurrentMapCacheManager();
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class BehindAComposite {
    @Bean
    CacheManager composite(@Qualifier("perRequest") CacheManager perRequest) {
      return new CompositeCacheManager(perRequest);
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class PerRequestDatabase {
    @Bean
    @RequestScope
    DataSource database() {
      return new SimpleDriverDataSource();
    }
  }

  @Configuration(proxyBeanMethods = false)
  static class ScopedSource {
    @Bean
    static CustomScopeConfigurer scopes() {
      CustomScopeConfigurer scopes = new CustomScopeConfigurer();
      scopes.addScope("refresh", new SimpleThreadScope());
      return scopes;
    }

    @Bean
    @Scope(scopeName = "refresh", proxyMode = ScopedProxyMode.INTERFACES)
    StampedeExistingKeys ids() {
      return StampedeExistingKeys.of("ids", () -> Stream.of(1));
    }
  }

  private final WebApplicationContextRunner shop =
      new WebApplicationContextRunner()
          .withConfiguration(
              AutoConfigurations.of(
                  StampedeAutoConfiguration.class,
                  StampedeManyKeysAutoConfiguration.class,
                  StampedeObservabilityAutoConfiguration.class))
          .withPropertyValues("stampede.store=memory", "stampede.defaults.beta=0")
          .withUserConfiguration(PerRequest.class)
          .withBean(Prices.class);

  @Test
  void besideARequestScopedManagerBothCache(CapturedOutput output) {
    shop.run(
        context -> {
          Prices prices = context.getBean(Prices.class);
          assertThat(List.of(prices.shared(), prices.shared())).containsExactly(1, 1);
          assertThat(twiceInOneRequest(prices)).containsExactly(2, 2);
          assertThat(twiceInOneRequest(prices)).containsExactly(3, 3);
        });
    assertThat(output)
        .contains("'perRequest' has each cache protected in place from its first use");
  }

  @Test
  void aTagIsEvictedOutsideAnyRequest() {
    shop.run(
        context -> {
          Prices prices = context.getBean(Prices.class);
          assertThat(List.of(prices.tagged(), prices.tagged())).containsExactly(1, 1);
          prices.reprice();
          assertThat(prices.tagged()).isEqualTo(2);
        });
  }

  @ParameterizedTest
  @ValueSource(classes = {BehindAComposite.class, PerRequestDatabase.class, ScopedSource.class})
  void otherScopedBeansLetItStartAndCache(Class<?> beans) {
    shop.withUserConfiguration(beans)
        .run(
            context -> {
              Prices prices = context.getBean(Prices.class);
              assertThat(List.of(prices.tagged(), prices.tagged())).containsExactly(1, 1);
            });
  }

  private static List<Integer> twiceInOneRequest(Prices prices) {
    RequestContextHolder.setRequestAttributes(
        new ServletRequestAttributes(new MockHttpServletRequest()));
    try {
      return List.of(prices.inRequest(), prices.inRequest());
    } finally {
      RequestContextHolder.resetRequestAttributes();
    }
  }
}
