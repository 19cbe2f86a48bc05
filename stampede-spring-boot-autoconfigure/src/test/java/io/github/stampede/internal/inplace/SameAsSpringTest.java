package io.github.stampede.internal.inplace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.io.IOException;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.dao.DataAccessException;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.serializer.GenericJackson2JsonRedisSerializer;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Each test runs the same calls without the starter and with it, and compares what they leave. */
@Tag("redis")
class SameAsSpringTest {
  private static final Duration HOUR = Duration.ofHours(1);
  private final RedisNode redis = TestRedis.shared();

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void everyReturnTypeHasTheSameBytes(boolean json) {
    compare(
        (app, factory) ->
            new RedisCacheManager(
                RedisCacheWriter.nonLockingRedisCacheWriter(factory),
                app.configuration(HOUR)
                    .serializeValuesWith(
                        SerializationPair.fromSerializer(
                            json
                                ? new GenericJackson2JsonRedisSerializer()
                                : RedisSerializer.java()))),
        run -> {
          Items items = run.node.getBean(Items.class);
          for (int round = 0; round < 2; round++) {
            run.note(() -> items.one("one"));
            run.note(() -> items.list("list"));
            run.note(() -> items.optional("optional", true));
            run.note(() -> items.optional("no optional", false));
            run.note(() -> items.mono("mono", true).block());
            run.note(() -> items.mono("no mono", false).block());
            run.note(() -> items.flux("flux", 2).collectList().block());
            run.note(() -> items.flux("no flux", 0).collectList().block());
            run.note(() -> items.fluxInSync("flux in sync").collectList().block());
            run.note(() -> items.putFlux("put flux").collectList().block());
            run.note(() -> items.putMono("put mono").block());
            // Spring does not wait for the puts of a publisher.
            OwnManagers.eventually(() -> run.entries().size() == 11);
          }
          run.note(run::entries);
          items.evictMono("mono").block();
          OwnManagers.eventually(() -> run.entries().size() == 10);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anInjectedCacheAnswersAlike(boolean nulls) {
    compare(
        (app, factory) ->
            RedisCacheManager.builder(factory)
                .cacheDefaults(
                    nulls
                        ? app.configuration(HOUR)
                        : app.configuration(HOUR).disableCachingNullValues())
                .build(),
        run -> {
          Cache cache = run.cache();
          for (Object key :
              Arrays.asList(
                  "k",
                  "",
                  null,
                  7L,
                  "~x",
                  "\u001f\u00e9\ud800 %*",
                  "k".repeat(5000),
                  List.of(1, 2),
                  Map.of("a", 1),
                  new SimpleKey("a", 1),
                  SimpleKey.EMPTY)) {
            run.note(() -> cache.get(key));
            run.note(() -> cache.putIfAbsent(key, null));
            run.note(() -> cache.putIfAbsent(key, "first"));
            run.note(() -> cache.putIfAbsent(key, null));
            run.note(
                () -> {
                  cache.put(key, null);
                  return cache.get(key);
                });
            run.note(
                () -> {
                  cache.put(key, "");
                  return cache.get(key);
                });
            run.note(() -> cache.get(key, Integer.class));
            run.note(() -> cache.retrieve(key).join());
            run.note(
                () -> {
                  cache.evict(key);
                  return cache.get(
                      key,
                      () -> {
                        throw new IOException();
                      });
                });
            run.note(() -> cache.get(key, () -> "loaded"));
          }
        });
  }

  @Test
  void aNullThatMayNotBeCachedIsNotStored() {
    compare(
        (app, factory) ->
            RedisCacheManager.builder(factory)
                .cacheDefaults(app.configuration(HOUR).disableCachingNullValues())
                .build(),
        run -> {
          run.note(() -> run.node.getBean(Items.class).nothingUnlessNull("k"));
          run.note(() -> run.node.getBean(Items.class).nothingUnlessNull("k"));
        });
  }

  @Test
  void aTemplateSharesTheEntries() {
    compare(
        (app, factory) ->
            RedisCacheManager.builder(factory).cacheDefaults(app.configuration(HOUR)).build(),
        run -> {
          StringRedisTemplate template = run.node.getBean(StringRedisTemplate.class);
          String key = run.app.redisKey("k");
          run.note(() -> run.stock().find("k"));
          run.note(() -> template.opsForValue().get(key));
          run.note(() -> template.keys(run.app.prefix + "*").size());
          template.opsForValue().set(key, "set");
          run.note(() -> run.stock().find("k"));
          template.delete(key);
          run.note(() -> run.stock().find("k"));
          template.persist(key);
          run.note(() -> run.stock().find("k"));
        });
  }

  @ParameterizedTest
  @CsvSource({"FULL, true", "FULL, false", "NODE, true", "NODE, false"})
  void transactionsEndAlike(ProtectionLevel level, boolean transactionAware) {
    TransactionTemplate transaction =
        new TransactionTemplate(
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    compare(
        (app, factory) -> {
          CacheManager manager =
              level == ProtectionLevel.NODE
                  ? new CaffeineCacheManager()
                  : RedisCacheManager.builder(factory)
                      .cacheDefaults(app.configuration(HOUR))
                      .build();
          return transactionAware ? new TransactionAwareCacheManagerProxy(manager) : manager;
        },
        run -> {
          Stock stock = run.stock();
          Runnable look =
              () ->
                  Stream.of("a", "b", "c")
                      .forEach(
                          id ->
                              run.note(
                                  () -> OwnManagers.elsewhere(() -> run.cache().get(id)).join()));
          // Before any clear: a transaction that begins just after one may count as older.
          transaction.executeWithoutResult(status -> stock.find("c"));
          look.run();
          if (transactionAware) {
            transaction.executeWithoutResult(
                status -> {
                  stock.find("a");
                  status.setRollbackOnly();
                });
            look.run();
          }
          for (boolean commits : List.of(true, false)) {
            for (Runnable writes :
                List.<Runnable>of(
                    () -> {
                      stock.delete("a");
                      stock.save("b", "new");
                    },
                    () -> {
                      stock.deleteAll();
                      stock.save("b", "new");
                    },
                    () -> {
                      stock.save("b", "new");
                      stock.deleteAll();
                    },
                    () -> {
                      stock.find("c");
                      stock.delete("c");
                    },
                    () -> {
                      run.cache().clear();
                      run.cache().put("b", "new");
                    })) {
              stock.deleteAll();
              stock.save("a", "old");
              stock.save("b", "old");
              transaction.executeWithoutResult(
                  status -> {
                    writes.run();
                    look.run();
                    if (!commits) {
                      status.setRollbackOnly();
                    }
                  });
              look.run();
            }
          }
        });
  }

  @ParameterizedTest
  @CsvSource({"FULL, true", "FULL, false", "NODE, true", "NODE, false"})
  void anEvictionInATransactionWinsAgainstALoad(ProtectionLevel level, boolean transactionAware) {
    TransactionTemplate transaction =
        new TransactionTemplate(
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    try (OwnManagers app = new OwnManagers(redis)) {
      Stock stock =
          app.start(
                  factory -> {
                    CacheManager manager =
                        level == ProtectionLevel.NODE
                            ? new CaffeineCacheManager()
                            : RedisCacheManager.builder(factory)
                                .cacheDefaults(app.configuration(HOUR))
                                .build();
                    return transactionAware
                        ? new TransactionAwareCacheManagerProxy(manager)
                        : manager;
                  })
              .getBean(Stock.class);
      app.duringALoad(
          () -> transaction.execute(status -> stock.find("k")),
          () -> transaction.executeWithoutResult(status -> stock.delete("k")));
      assertThat(Herds.run(app, List.of(() -> stock.find("k")))).containsOnly("v2");
    }
  }

  @Test
  void publishersLoadOnceAndLoseToAnEviction() {
    try (OwnManagers app = new OwnManagers(redis)) {
      Items items =
          start(
                  app,
                  factory ->
                      RedisCacheManager.builder(factory)
                          .cacheDefaults(
                              RedisCacheConfiguration.defaultCacheConfig()
                                  .prefixCacheNameWith(app.prefix))
                          .build())
              .getBean(Items.class);
      for (Supplier<String> read :
          List.<Supplier<String>>of(
              () -> items.mono("k", true).block().name(),
              () -> items.flux("k", 1).blockLast().name())) {
        int before = app.warehouse.loads();
        app.duringALoad(read, () -> items.evictMono("k").block());
        assertThat(Herds.run(app, List.of(read))).containsOnly("v" + (before + 2));
        items.evictMono("k").block();
      }
    }
  }

  /**
   * A serializer that fails costs each caller a load, where an error handler lets the call go on.
   */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aHerdIsAnsweredAlthoughTheSerializerFails(boolean writes) {
    RedisSerializer<Object> broken =
        new RedisSerializer<>() {
          @Override
          public byte[] serialize(@Nullable Object value) {
            if (!writes) {
              throw new IllegalStateException("No properties");
            }
            return new byte[] {1};
          }

          @Override
          public Object deserialize(byte @Nullable [] bytes) {
            throw new IllegalStateException("No constructor");
          }
        };
    try (OwnManagers app = new OwnManagers(redis)) {
      Stock stock =
          app.start(
                  app.configuration(HOUR)
                      .serializeValuesWith(SerializationPair.fromSerializer(broken)))
              .getBean(Stock.class);
      assertThat(Herds.<String>run(app, List.of(() -> stock.find("k"))))
          .allMatch(answer -> answer.startsWith("v"));
    }
  }

  @Test
  void anErrorHandlerHearsOfEachFailureOfACache() {
    Cache broken =
        new ConcurrentMapCache("stock") {
          @Override
          protected Object lookup(Object key) {
            throw new IllegalStateException();
          }

          @Override
          public void put(Object key, @Nullable Object value) {
            throw new IllegalStateException();
          }

          @Override
          public void evict(Object key) {
            throw new IllegalStateException();
          }

          @Override
          public void clear() {
            throw new IllegalStateException();
          }
        };
    compare(
        (app, factory) -> {
          SimpleCacheManager manager = new SimpleCacheManager();
          manager.setCaches(List.of(broken));
          return manager;
        },
        run -> {
          run.note(() -> run.stock().find("k"));
          run.note(() -> run.stock().save("k", "saved"));
          run.stock().delete("k");
          run.stock().deleteAll();
          run.note(() -> run.node.getBean(HeardFailures.class).heard);
        });
  }

  /** Applications take locks with putIfAbsent, so it must not claim a key that Redis never saw. */
  @Test
  void inAnOutageTheHandlerIsToldAndPutIfAbsentFails() {
    try (TcpProxy link = TcpProxy.start(redis);
        OwnManagers app =
            new OwnManagers(
                "spring.data.redis.host=" + link.host(), "spring.data.redis.port=" + link.port())) {
      ConfigurableApplicationContext node =
          start(
              app.with("stampede.redis.timeout=2s"),
              factory ->
                  RedisCacheManager.builder(factory)
                      .cacheDefaults(app.configuration(HOUR))
                      .build());
      Stock stock = node.getBean(Stock.class);
      OwnManagers.eventually(
          () -> stock.find("k") != null && redis.number("EXISTS", app.redisKey("k")) == 1);
      link.refuseConnections();
      link.dropConnections();

      assertThat(stock.find("j")).startsWith("v");
      stock.save("k", "saved");
      stock.delete("k");
      stock.deleteAll();

      assertThat(node.getBean(HeardFailures.class).heard)
          .contains("get stock j", "put stock k", "evict stock k", "clear stock");
      assertThatThrownBy(
              () -> node.getBean(CacheManager.class).getCache("stock").putIfAbsent("lock", "mine"))
          .isInstanceOf(DataAccessException.class);
    }
  }

  private void compare(
      BiFunction<OwnManagers, RedisConnectionFactory, CacheManager> manager, Consumer<Run> calls) {
    List<List<String>> notes =
        Stream.of(false, true)
            .map(
                enabled -> {
                  try (OwnManagers app =
                      new OwnManagers(redis)
                          .with("stampede.enabled=" + enabled, "stampede.defaults.jitter=0")) {
                    Run run = new Run(app, start(app, factory -> manager.apply(app, factory)));
                    calls.accept(run);
                    run.notes.addAll(run.entries());
                    run.note(app.warehouse::loads);
                    return run.notes;
                  }
                })
            .toList();
    assertThat(IntStream.range(0, notes.get(0).size()))
        .allSatisfy(i -> assertThat(notes.get(1).get(i)).isEqualTo(notes.get(0).get(i)));
    assertThat(notes.get(1)).hasSameSizeAs(notes.get(0));
  }

  private static ConfigurableApplicationContext start(
      OwnManagers app, Function<RedisConnectionFactory, CacheManager> manager) {
    return app.startWith(
        context -> {
          context.registerBean(
              "cacheManager",
              CacheManager.class,
              () -> manager.apply(context.getBean(RedisConnectionFactory.class)));
          context.registerBean(Items.class, () -> new Items(app.warehouse));
          context.registerBean(HeardFailures.class, HeardFailures::new);
        });
  }

  private static final class Run {
    final OwnManagers app;
    final ConfigurableApplicationContext node;
    final List<String> notes = new ArrayList<>();

    Run(OwnManagers app, ConfigurableApplicationContext node) {
      this.app = app;
      this.node = node;
    }

    Stock stock() {
      return node.getBean(Stock.class);
    }

    Cache cache() {
      return node.getBean(CacheManager.class).getCache("stock");
    }

    void note(Callable<?> call) {
      String outcome;
      try {
        Object answer = call.call();
        outcome =
            answer instanceof Cache.ValueWrapper found
                ? "found " + found.get()
                : String.valueOf(answer);
      } catch (Exception e) {
        outcome = e.getClass().getName();
      }
      notes.add(notes.size() + ": " + outcome);
    }

    /** Each of the application's keys, with its bytes and its TTL to the nearest ten minutes. */
    List<String> entries() {
      try (RedisConnection connection =
          node.getBean(RedisConnectionFactory.class).getConnection()) {
        return connection.keyCommands().keys((app.prefix + "*").getBytes(UTF_8)).stream()
            .map(
                key ->
                    new String(key, UTF_8).substring(app.prefix.length())
                        + " = "
                        + HexFormat.of()
                            .formatHex(
                                Objects.requireNonNullElse(
                                    connection.stringCommands().get(key), new byte[0]))
                        + " for "
                        + Math.round(connection.keyCommands().ttl(key) / 600.0))
            .sorted()
            .toList();
      }
    }
  }

  static class HeardFailures implements CachingConfigurer, CacheErrorHandler {
    final Set<String> heard = new ConcurrentSkipListSet<>();

    @Override
    public CacheErrorHandler errorHandler() {
      return this;
    }

    @Override
    public void handleCacheGetError(RuntimeException e, Cache cache, Object key) {
      heard.add("get " + cache.getName() + " " + key);
    }

    @Override
    public void handleCachePutError(
        RuntimeException e, Cache cache, Object key, @Nullable Object value) {
      heard.add("put " + cache.getName() + " " + key);
    }

    @Override
    public void handleCacheEvictError(RuntimeException e, Cache cache, Object key) {
      heard.add("evict " + cache.getName() + " " + key);
    }

    @Override
    public void handleCacheClearError(RuntimeException e, Cache cache) {
      heard.add("clear " + cache.getName());
    }
  }

  record Item(String name) implements Serializable {}

  static class Items {
    private final Stock.Warehouse warehouse;

    Items(Stock.Warehouse warehouse) {
      this.warehouse = warehouse;
    }

    @Cacheable("stock")
    public Item one(String id) {
      return new Item(warehouse.load());
    }

    @Cacheable("stock")
    public List<Item> list(String id) {
      return new ArrayList<>(List.of(one(id)));
    }

    @Cacheable(cacheNames = "stock", key = "#p0")
    public Optional<Item> optional(String id, boolean exists) {
      return Optional.of(one(id)).filter(item -> exists);
    }

    @Cacheable(cacheNames = "stock", key = "#p0")
    public Mono<Item> mono(String id, boolean exists) {
      return Mono.fromSupplier(() -> one(id))
          .subscribeOn(Schedulers.boundedElastic())
          .filter(item -> exists);
    }

    @Cacheable(cacheNames = "stock", key = "#p0")
    public Flux<Item> flux(String id, int count) {
      return Flux.range(0, count).publishOn(Schedulers.boundedElastic()).map(i -> one(id));
    }

    @Cacheable(cacheNames = "stock", sync = true)
    public Flux<Item> fluxInSync(String id) {
      return flux(id, 2);
    }

    @Cacheable(cacheNames = "stock", unless = "#result == null")
    public @Nullable Item nothingUnlessNull(String id) {
      warehouse.load();
      return null;
    }

    @CachePut("stock")
    public Flux<Item> putFlux(String id) {
      return Flux.just(new Item(id));
    }

    @CachePut("stock")
    public Mono<Item> putMono(String id) {
      return Mono.just(new Item(id));
    }

    @CacheEvict("stock")
    public Mono<Void> evictMono(String id) {
      return Mono.empty();
    }
  }
}
