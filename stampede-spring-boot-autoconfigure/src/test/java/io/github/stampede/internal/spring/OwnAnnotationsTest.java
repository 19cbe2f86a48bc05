package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.context.SecurityContextHolder;

/** Where {@link StampedeCacheable} may stand, and what it takes from around it. */
@Tag("redis")
class OwnAnnotationsTest {
  private static Node node;

  @BeforeAll
  static void start() {
    node =
        Node.running(WholeClass.class, Counter.class, Products.class, Timed.class)
            .with("short.ttl=1ms", "stampede.caches.timed.ttl=1h")
            .start();
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @AfterEach
  void logOut() {
    SecurityContextHolder.clearContext();
  }

  @Test
  void onAClassItCachesEachPublicMethodThatHasAResultAndNoAnnotationOfItsOwn() {
    WholeClass bean = node.bean(WholeClass.class);
    int first = bean.read("key");

    assertThat(bean.read("key")).isEqualTo(first);
    bean.touch("key");
    assertThat(bean.evict("key")).isEqualTo(first + 2);
    assertThat(bean.read("key")).isEqualTo(first + 3);
  }

  @Test
  void onAnInterfaceItWorksThroughAJdkProxy() {
    Numbers numbers = node.bean(Numbers.class);

    assertThat(AopUtils.isJdkDynamicProxy(numbers)).isTrue();
    assertThat(numbers.next("a")).isEqualTo(numbers.next("a")).isNotEqualTo(numbers.next("b"));
  }

  @Test
  void anInheritedGenericTypeIsKeptOnAHit() {
    Products products = node.bean(Products.class);

    assertThat(products.all()).isEqualTo(products.all()).hasOnlyElementsOfType(Product.class);
  }

  @Test
  void aStoredNullIsAMissForAMethodThatReturnsAPrimitive() {
    node.cache("whole").put("null", null);
    WholeClass bean = node.bean(WholeClass.class);

    assertThat(bean.read("null")).isPositive().isEqualTo(bean.read("null"));
  }

  @Test
  void itsTtlOverridesTheCachesEvenForAValueThatWasPut() {
    node.cache("timed").put("key", -1);
    Timed timed = node.bean(Timed.class);
    assertThat(timed.atLength("key")).isEqualTo(-1);

    Eventually.holds(() -> timed.briefly("key") > 0);
  }

  @Test
  void anArgumentWithNoStableFormIsRefusedWithTheMethodAndTheRemedy() {
    Runnable lambda = () -> {};

    assertThatThrownBy(() -> node.bean(WholeClass.class).read(lambda))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("WholeClass.read", "Lambda", "key attribute");
  }

  @Test
  void theCachesThatItNamesExistFromTheStart() {
    Contexts.inMemory()
        .withBean(Timed.class, Timed::new, definition -> definition.setLazyInit(true))
        .run(
            context ->
                assertThat(context.getBean(CacheManager.class).getCacheNames())
                    .containsExactly("timed"));
  }

  @Test
  void theKeyGeneratorOfACachingConfigurerApplies() {
    Contexts.inMemory()
        .withUserConfiguration(WholeClass.class, OneKey.class)
        .run(
            context -> {
              int first = context.getBean(WholeClass.class).read("a");
              assertThat(
                      context
                          .getBean(CacheManager.class)
                          .getCache("whole")
                          .get("only", Integer.class))
                  .isEqualTo(first);
            });
  }

  @Test
  void onAnotherManagerItIsPlainCaching() {
    Contexts.inMemory()
        .withBean(CacheManager.class, ConcurrentMapCacheManager::new)
        .withUserConfiguration(WholeClass.class)
        .run(
            context -> {
              WholeClass bean = context.getBean(WholeClass.class);
              assertThat(bean.read("key")).isOne().isEqualTo(bean.read("key"));
              bean.evict("key");
              assertThat(bean.read("key")).isEqualTo(3);
            });
  }

  @Test
  void withCachingOffEveryCallRuns() {
    Contexts.bare()
        .withPropertyValues("spring.cache.type=none")
        .withUserConfiguration(WholeClass.class)
        .run(
            context -> {
              WholeClass bean = context.getBean(WholeClass.class);
              assertThat(List.of(bean.read("key"), bean.read("key"))).containsExactly(1, 2);
            });
  }

  @ParameterizedTest
  @ValueSource(classes = {Security.class, OldSecurity.class})
  void methodSecurityRunsOnHits(Class<?> security) {
    Contexts.inMemory()
        .withUserConfiguration(Secrets.class, security)
        .run(
            context -> {
              Secrets secrets = context.getBean(Secrets.class);
              logInAs("ROLE_ADMIN");
              assertThat(secrets.own()).isEqualTo(secrets.own());
              assertThat(secrets.springs()).isEqualTo(secrets.springs());

              logInAs("ROLE_GUEST");
              assertThatThrownBy(secrets::own).isInstanceOf(AccessDeniedException.class);
              assertThatThrownBy(secrets::springs).isInstanceOf(AccessDeniedException.class);
            });
  }

  private static void logInAs(String role) {
    SecurityContextHolder.getContext()
        .setAuthentication(new TestingAuthenticationToken("user", "", role));
  }

  @StampedeCacheable
  @CacheConfig(cacheNames = "whole")
  static class WholeClass {
    private int calls;

    public int read(Object key) {
      return ++calls;
    }

    public void touch(String key) {
      calls++;
    }

    @CacheEvict
    public int evict(String key) {
      return ++calls;
    }
  }

  interface Numbers {
    @StampedeCacheable(cacheNames = "numbers", key = "#name")
    long next(String name);
  }

  static final class Counter implements Numbers {
    private long calls;

    @Override
    public long next(String name) {
      return ++calls;
    }
  }

  abstract static class Repository<T> {
    @StampedeCacheable("all")
    public List<T> all() {
      return List.of(make());
    }

    abstract T make();
  }

  static class Products extends Repository<Product> {
    @Override
    Product make() {
      return new Product(UUID.randomUUID().toString(), 1);
    }
  }

  static class Timed {
    private int calls;

    @StampedeCacheable(cacheNames = "timed", ttl = "${short.ttl:1ms}")
    public int briefly(String key) {
      return ++calls;
    }

    @StampedeCacheable("timed")
    public int atLength(String key) {
      return ++calls;
    }
  }

  static class OneKey implements CachingConfigurer {
    @Override
    public KeyGenerator keyGenerator() {
      return (target, method, arguments) -> "only";
    }
  }

  static class Secrets {
    @PreAuthorize("hasRole('ADMIN')")
    @StampedeCacheable("own")
    public UUID own() {
      return UUID.randomUUID();
    }

    @PreAuthorize("hasRole('ADMIN')")
    @Cacheable("springs")
    public UUID springs() {
      return UUID.randomUUID();
    }
  }

  @EnableMethodSecurity
  static class Security {}

  @SuppressWarnings("deprecation")
  @org.springframework.security.config.annotation.method.configuration.EnableGlobalMethodSecurity(
      prePostEnabled = true)
  static class OldSecurity {}
}
