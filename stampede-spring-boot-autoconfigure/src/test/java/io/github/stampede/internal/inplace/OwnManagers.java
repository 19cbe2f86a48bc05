package io.github.stampede.internal.inplace;

import static org.awaitility.Awaitility.await;

import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.CacheProtector;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.testbed.RedisNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.RedisSerializer;

/** The nodes of an application that has a cache manager of its own, with the starter or without. */
final class OwnManagers implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(1);

  final Stock.Warehouse warehouse = new Stock.Warehouse();

  /** What this application's keys start with. */
  final String prefix = UUID.randomUUID() + ":";

  private final List<String> properties = new ArrayList<>();
  private final List<AnnotationConfigApplicationContext> nodes = new ArrayList<>();

  OwnManagers(RedisNode redis) {
    this("spring.data.redis.host=" + redis.host(), "spring.data.redis.port=" + redis.port());
  }

  OwnManagers(String... connection) {
    properties.addAll(List.of(connection));
    properties.addAll(List.of("stampede.redis.timeout=20s", "stampede.key-prefix=s-" + prefix));
  }

  /** For the nodes that start from now. */
  OwnManagers with(String... more) {
    properties.addAll(List.of(more));
    return this;
  }

  /** Text values under this application's prefix. */
  RedisCacheConfiguration configuration(Duration ttl) {
    return RedisCacheConfiguration.defaultCacheConfig()
        .prefixCacheNameWith(prefix)
        .entryTtl(ttl)
        .serializeValuesWith(SerializationPair.fromSerializer(RedisSerializer.string()));
  }

  String redisKey(String id) {
    return prefix + "stock::" + id;
  }

  ConfigurableApplicationContext start(RedisCacheConfiguration configuration) {
    return start(redis -> RedisCacheManager.builder(redis).cacheDefaults(configuration).build());
  }

  ConfigurableApplicationContext start(Function<RedisConnectionFactory, CacheManager> manager) {
    return startWith(
        context ->
            context.registerBean(
                "cacheManager",
                CacheManager.class,
                () -> manager.apply(context.getBean(RedisConnectionFactory.class))));
  }

  /** A node whose managers, resolvers and further beans are the ones that the test registers. */
  ConfigurableApplicationContext startWith(Consumer<AnnotationConfigApplicationContext> beans) {
    AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    TestPropertyValues.of(properties).applyTo(context);
    context.register(Caching.class);
    context.registerBean(Stock.class, () -> new Stock(warehouse));
    beans.accept(context);
    context.register(
        RedisAutoConfiguration.class,
        StampedeAutoConfiguration.class,
        CacheAutoConfiguration.class);
    nodes.add(context);
    context.refresh();
    return context;
  }

  static void eventually(Callable<Boolean> condition) {
    await().pollInSameThread().pollInterval(Duration.ofMillis(5)).atMost(PATIENCE).until(condition);
  }

  static <T> CompletableFuture<T> elsewhere(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, work -> new Thread(work).start())
        .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  /** How many callers wait in a node for another's load. */
  static int waiters(ConfigurableApplicationContext node) {
    Cache cache =
        node.getBean(CacheProtector.class)
            .protect(Objects.requireNonNull(node.getBean(CacheManager.class).getCache("stock")));
    CacheParts parts = Objects.requireNonNull(ProtectedCache.of(cache)).parts();
    return parts.engine().waiters(parts.cacheState());
  }

  /** Holds one load until all callers on all nodes wait for it, and gives their answers. */
  List<String> herd(
      List<ConfigurableApplicationContext> fleet, int callersEach, Function<Stock, String> call) {
    Runnable release = warehouse.hold();
    List<CompletableFuture<String>> answers =
        fleet.stream()
            .flatMap(
                node ->
                    IntStream.range(0, callersEach)
                        .mapToObj(i -> elsewhere(() -> call.apply(node.getBean(Stock.class)))))
            .toList();
    try {
      eventually(() -> fleet.stream().mapToInt(OwnManagers::waiters).sum() >= answers.size() - 1);
    } finally {
      release.run();
    }
    return answers.stream().map(CompletableFuture::join).toList();
  }

  /** Runs a write while a load is held, and waits for that load's end. */
  void duringALoad(Supplier<String> read, Runnable write) {
    int before = warehouse.loads();
    Runnable release = warehouse.hold();
    CompletableFuture<String> held = elsewhere(read);
    try {
      warehouse.awaitLoads(before + 1);
      warehouse.pass();
      write.run();
    } finally {
      release.run();
    }
    held.join();
  }

  @Override
  public void close() {
    nodes.forEach(AnnotationConfigApplicationContext::close);
  }

  @EnableCaching
  static class Caching {}
}
