package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.task.TaskDecorator;
import reactor.core.publisher.Mono;

/**
 * A load sees its own caller's thread-bound state or none. The store here answers at once, as a
 * node does during an outage.
 */
class ThreadStateTest {
  private static final ThreadLocal<String> TENANT = new InheritableThreadLocal<>();

  private final ApplicationContextRunner plain =
      Contexts.inMemory().withUserConfiguration(Service.class);
  private final ApplicationContextRunner carrying =
      plain.withBean(TaskDecorator.class, () -> ThreadStateTest::withTenant);
  private final ApplicationContextRunner failing =
      plain.withBean(TaskDecorator.class, () -> ThreadStateTest::outsideRequest);

  @AfterEach
  void forget() {
    TENANT.remove();
  }

  @Test
  void aPublisherLoadsForTheTenantThatCalledAndLeavesItsSubscribersAlone() {
    carrying.run(
        context -> {
          TENANT.set("acme");
          Mono<String> acmes = context.getBean(Service.class).mono("acme");
          TENANT.set("globex");

          assertThat(acmes.block(Eventually.LIMIT)).isEqualTo("acme");
          assertThat(TENANT.get()).isEqualTo("globex");
        });
  }

  @Test
  void aFutureInTwoCachesLeavesItsCallersTenantInPlace() {
    carrying.run(
        context -> {
          TENANT.set("acme");

          assertThat(Eventually.result(context.getBean(Service.class).inTwoCaches("acme")))
              .isEqualTo("acme");
          assertThat(TENANT.get()).isEqualTo("acme");
        });
  }

  @Test
  void aWorkerDoesNotKeepTheTenantOfTheCallThatStartedIt() {
    TENANT.set("acme");
    plain.run(
        context -> {
          Service service = context.getBean(Service.class);
          service.mono("acme").block(Eventually.LIMIT);
          TENANT.remove();

          assertThat(service.mono("nobody").block(Eventually.LIMIT)).isEqualTo("null");
        });
  }

  @Test
  void aDecoratorThatThrowsFailsNoCall() {
    failing.run(
        context -> {
          Service service = context.getBean(Service.class);

          assertThat(service.mono("key").block(Eventually.LIMIT)).isEqualTo("null");
          assertThat(Eventually.result(service.inTwoCaches("key"))).isEqualTo("null");
          assertThat(Eventually.result(service.evict("key"))).isEqualTo("written");
        });
  }

  @Test
  void whereADecoratorThrowsTheCallerRefreshes() {
    failing
        .withPropertyValues(
            "stampede.defaults.ttl=1ms", "stampede.defaults.stale-while-revalidate=1h")
        .run(
            context -> {
              Service service = context.getBean(Service.class);
              TENANT.set("old");
              service.blocking("key");
              TENANT.set("new");

              Eventually.holds(() -> service.blocking("key").equals("new"));
            });
  }

  private static Runnable withTenant(Runnable task) {
    String tenant = TENANT.get();
    return () -> {
      TENANT.set(tenant);
      try {
        task.run();
      } finally {
        TENANT.remove();
      }
    };
  }

  private static Runnable outsideRequest(Runnable task) {
    throw new IllegalStateException("No request is bound to this thread");
  }

  @CacheConfig(cacheNames = "tenants")
  static class Service {
    @Cacheable
    public Mono<String> mono(String key) {
      return Mono.just(String.valueOf(TENANT.get()));
    }

    @Cacheable({"first", "second"})
    public CompletableFuture<String> inTwoCaches(String key) {
      return CompletableFuture.completedFuture(String.valueOf(TENANT.get()));
    }

    @StampedeCacheable
    public String blocking(String key) {
      return String.valueOf(TENANT.get());
    }

    @CacheEvict
    public CompletableFuture<String> evict(String key) {
      return CompletableFuture.completedFuture("written");
    }
  }
}
