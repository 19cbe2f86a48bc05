package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.core.task.TaskDecorator;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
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
  void anAnonymousLoadDoesNotFindTheLoginOrLocaleThatAnotherLeftBehind() {
    plain.run(
        context -> {
          Service service = context.getBean(Service.class);

          // Only some rounds meet a worker that has loaded before.
          for (int round = 0; round < 50; round++) {
            assertThat(Eventually.result(service.logsIn(round))).isEqualTo("null null");
          }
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
  void aDecoratorThatThrowsAsItCleansUpFailsNoLoad() {
    CompletableFuture<String> row = new CompletableFuture<>();
    Executor later = CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS);
    TaskDecorator untidy =
        task ->
            () -> {
              task.run();
              later.execute(() -> row.complete("loaded"));
              throw new IllegalArgumentException("Nothing to restore");
            };
    plain
        .withBean(TaskDecorator.class, () -> untidy)
        .run(
            context ->
                assertThat(Eventually.result(context.getBean(Service.class).awaiting(row)))
                    .isEqualTo("loaded"));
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

    @Cacheable
    public CompletableFuture<String> logsIn(int key) {
      SecurityContext security = SecurityContextHolder.getContext();
      String found = security.getAuthentication() + " " + LocaleContextHolder.getLocaleContext();
      security.setAuthentication(new TestingAuthenticationToken("system", ""));
      LocaleContextHolder.setLocale(Locale.FRENCH);
      return CompletableFuture.completedFuture(found);
    }

    @Cacheable(key = "'row'")
    public CompletableFuture<String> awaiting(CompletableFuture<String> row) {
      return row;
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
