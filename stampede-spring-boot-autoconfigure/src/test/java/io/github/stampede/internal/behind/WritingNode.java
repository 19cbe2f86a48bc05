package io.github.stampede.internal.behind;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeWriter;
import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.autoconfigure.StampedeManyKeysAutoConfiguration;
import io.github.stampede.autoconfigure.StampedeWriteBehindAutoConfiguration;
import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.internal.spring.cache.CacheBacklog;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import reactor.core.publisher.Mono;

/** One node of an application that writes positions behind. */
record WritingNode(GenericApplicationContext context) implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofSeconds(60);
  static final String SETTINGS = "stampede.caches.positions.";

  @Configuration(proxyBeanMethods = false)
  @ImportAutoConfiguration({
    StampedeAutoConfiguration.class,
    StampedeManyKeysAutoConfiguration.class,
    StampedeWriteBehindAutoConfiguration.class
  })
  static class Application {}

  static class Positions {
    private final PositionTable table;

    Positions(PositionTable table) {
      this.table = table;
    }

    @Cacheable("positions")
    public Position find(long id) {
      return table.read(id);
    }

    @Cacheable("positions")
    public Mono<Position> findLater(long id) {
      return Mono.fromSupplier(() -> table.read(id));
    }

    @StampedeBatchCacheable("positions")
    public Map<Long, Position> findAll(Collection<Long> ids) {
      Map<Long, Position> found = new HashMap<>();
      ids.forEach(id -> found.put(id, table.read(id)));
      return found;
    }

    @CachePut(cacheNames = "positions", key = "#id")
    public Position move(long id, Position to) {
      return to;
    }

    @CachePut(cacheNames = "positions", key = "#id")
    public CompletableFuture<Position> moveLater(long id, Position to) {
      return CompletableFuture.completedFuture(to);
    }

    @CachePut(cacheNames = "positions", key = "#id")
    public Mono<Position> moveOnSubscribe(long id, Position to) {
      return Mono.just(to);
    }

    @StampedeBatchCacheable("positions")
    public Mono<Map<Long, Position>> findAllLater(Collection<Long> ids) {
      return Mono.fromSupplier(() -> findAll(ids));
    }

    @Caching(cacheable = @Cacheable("positions"), put = @CachePut("others"))
    public Position findAndCopy(long id) {
      return table.read(id);
    }

    @Cacheable(cacheResolver = "mixed")
    public Position findInBoth(long id) {
      return table.read(id);
    }

    @CacheEvict("positions")
    public void forget(long id) {}
  }

  /**
   * Starts a node. Unless the properties say otherwise, nothing is written without a flush, and a
   * loaded machine is not taken for an outage or a death.
   *
   * @param redis null for none
   */
  static WritingNode start(
      RedisConnectionFactory redis,
      PositionTable table,
      StampedeWriter<?, ?> writer,
      Consumer<GenericApplicationContext> more,
      List<String> properties) {
    AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    TestPropertyValues.of(
            "stampede.redis.timeout=30s",
            "stampede.defaults.lease=60s",
            "stampede.defaults.load-timeout=4m",
            "stampede.defaults.ttl=1h",
            SETTINGS + "write-behind.delay=1h")
        .and(properties)
        .applyTo(context);
    if (redis != null) {
      context.getBeanFactory().registerSingleton("redis", redis);
    }
    context.registerBean(Positions.class, () -> new Positions(table));
    context.registerBean("writer", StampedeWriter.class, () -> writer);
    more.accept(context);
    context.register(Application.class);
    context.refresh();
    return new WritingNode(context);
  }

  StampedeCache cache() {
    return context.getBean(StampedeCacheManager.class).getCache("positions");
  }

  Positions positions() {
    return context.getBean(Positions.class);
  }

  WriteBehindCache writeBehind() {
    return (WriteBehindCache) CacheBacklog.of(ProtectedCache.of(cache()));
  }

  long flush() {
    return cache().flush(PATIENCE);
  }

  @Override
  public void close() {
    context.close();
  }
}
