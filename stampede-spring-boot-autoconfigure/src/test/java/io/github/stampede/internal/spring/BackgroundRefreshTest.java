package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.testbed.TestRedis;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.core.task.TaskDecorator;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import reactor.core.publisher.Mono;

/** Who refreshes a stale value, and what the refresh knows. Every value here is stale at once. */
@Tag("redis")
class BackgroundRefreshTest {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  private final ApplicationContextRunner runner =
      Contexts.on(TestRedis.shared())
          .withUserConfiguration(Service.class)
          .withPropertyValues(
              "stampede.defaults.ttl=1ms", "stampede.defaults.stale-while-revalidate=1h");

  @AfterEach
  void forget() {
    TENANT.remove();
    MDC.clear();
    SecurityContextHolder.clearContext();
    LocaleContextHolder.resetLocaleContext();
  }

  @Test
  void theCallerGetsTheOldValueWhileTheRefreshRuns() {
    runner.run(
        context -> {
          Service service = context.getBean(Service.class);
          Row row = new Row();
          Supplier<String> load = () -> "v" + Eventually.result(row.load()).version();
          service.own(load);
          row.update(2);
          Runnable release = row.hold();

          Eventually.holds(() -> service.own(load).equals("v1") && row.loads() == 2);

          release.run();
          Eventually.holds(() -> service.own(load).equals("v2"));
        });
  }

  @Test
  void theRefreshHasTheCallersContextAndATransactionOfItsOwn() {
    ObservationRegistry observations = ObservationRegistry.create();
    observations.observationConfig().observationHandler(any -> true);
    runner
        .withUserConfiguration(Transactions.class)
        .withBean(ObservationRegistry.class, () -> observations)
        .withBean(TaskDecorator.class, () -> BackgroundRefreshTest::withTenant)
        .run(
            context -> {
              Service service = context.getBean(Service.class);
              service.own(() -> "old");
              TENANT.set("acme");
              MDC.put("request", "42");
              LocaleContextHolder.setLocale(Locale.ITALY);
              SecurityContextHolder.getContext()
                  .setAuthentication(new TestingAuthenticationToken("ann", ""));
              Supplier<String> describe =
                  () ->
                      String.join(
                          " ",
                          whoLoads(),
                          TENANT.get(),
                          MDC.get("request"),
                          LocaleContextHolder.getLocale().toString(),
                          SecurityContextHolder.getContext().getAuthentication().getName(),
                          observations.getCurrentObservation().getContext().getName(),
                          "" + TransactionSynchronizationManager.isActualTransactionActive());

              String refreshed =
                  Observation.createNotStarted("page", observations)
                      .observe(() -> refreshed(() -> service.own(describe)));

              assertThat(refreshed).isEqualTo("background acme 42 it_IT ann page true");
            });
  }

  @Test
  void springsAnnotationRefreshesOnTheCallerUnlessTheCacheSaysOtherwise() {
    assertThat(refresher(runner, Service::springs)).isEqualTo("caller");
    assertThat(
            refresher(
                runner.withPropertyValues(
                    "stampede.defaults.refresh=background",
                    "stampede.key-prefix=" + UUID.randomUUID()),
                Service::springs))
        .isEqualTo("background");
  }

  @Test
  void withARoutingDataSourceTheCallerRefreshes() {
    assertThat(refresher(runner.withBean(Routing.class), Service::own)).isEqualTo("caller");
  }

  @Test
  void batchesAndPublishersRefreshInTheBackgroundToo() {
    assertThat(refresher(runner, (service, load) -> service.batch(List.of(1), load).get(1)))
        .isEqualTo("background");
    runner.run(
        context -> {
          Service service = context.getBean(Service.class);
          service.mono(Mono.just("old")).block();
          CompletableFuture<String> held = new CompletableFuture<>();
          Mono<String> refresh = Mono.fromFuture(held);

          Eventually.holds(
              () ->
                  service.mono(refresh).block(Eventually.LIMIT).equals("old")
                      && held.getNumberOfDependents() > 0);

          held.complete("new");
          Eventually.holds(() -> service.mono(refresh).block().equals("new"));
        });
  }

  @Test
  void aTenantThatDoesNotFollowTheRefreshOnlyEverGetsItsOwnValue() {
    runner.run(
        context -> {
          Service service = context.getBean(Service.class);
          TENANT.set("acme");
          service.perTenant(() -> "old");

          assertThat(refreshed(() -> service.perTenant(() -> whoLoads() + " " + TENANT.get())))
              .isEqualTo("caller acme");
        });
  }

  @Test
  void aRefreshWhoseArgumentWasChangedMeanwhileIsNotStored() {
    runner.run(
        context -> {
          Service service = context.getBean(Service.class);
          service.byList(new ArrayList<>(List.of("a")), () -> "old");
          Supplier<String> call =
              () -> {
                List<String> key = new ArrayList<>(List.of("a"));
                return service.byList(
                    key,
                    () -> {
                      if (whoLoads().equals("background")) {
                        key.set(0, "b");
                      }
                      return key.get(0);
                    });
              };

          assertThat(refreshed(call)).isEqualTo("a");
        });
  }

  private static String refresher(
      ApplicationContextRunner runner, BiFunction<Service, Supplier<String>, String> method) {
    AtomicReference<String> who = new AtomicReference<>();
    runner.run(
        context -> {
          Service service = context.getBean(Service.class);
          assertThat(method.apply(service, () -> "old")).isEqualTo("old");
          who.set(refreshed(() -> method.apply(service, BackgroundRefreshTest::whoLoads)));
        });
    return who.get();
  }

  /** The first value that is not the old one. */
  private static String refreshed(Supplier<String> call) {
    return await()
        .pollInSameThread()
        .atMost(Eventually.LIMIT)
        .until(call::get, value -> !value.equals("old"));
  }

  private static String whoLoads() {
    return Thread.currentThread().getName().startsWith("stampede-") ? "background" : "caller";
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

  @CacheConfig(cacheNames = "stale")
  public static class Service {
    @Transactional
    @StampedeCacheable(key = "'own'")
    public String own(Supplier<String> load) {
      return load.get();
    }

    @Cacheable(key = "'springs'")
    public String springs(Supplier<String> load) {
      return load.get();
    }

    @StampedeCacheable(key = "'mono'")
    public Mono<String> mono(Mono<String> load) {
      return load;
    }

    @StampedeBatchCacheable(key = "#id")
    public Map<Integer, String> batch(List<Integer> ids, Supplier<String> load) {
      return Map.of(ids.get(0), load.get());
    }

    @StampedeCacheable(key = "'tenant:' + target.tenant()")
    public String perTenant(Supplier<String> load) {
      return load.get();
    }

    @StampedeCacheable(key = "#key")
    public String byList(List<String> key, Supplier<String> load) {
      return load.get();
    }

    public String tenant() {
      return TENANT.get();
    }
  }

  @EnableTransactionManagement
  static class Transactions {
    @Bean
    PlatformTransactionManager transactionManager() {
      return new JdbcTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:"));
    }
  }

  static class Routing extends AbstractRoutingDataSource {
    Routing() {
      setTargetDataSources(Map.of());
    }

    @Override
    protected Object determineCurrentLookupKey() {
      return TENANT.get();
    }
  }
}
