package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** With Redis gone, calls succeed and the application's handler is told once for each. */
@Tag("redis")
class ErrorHandlerTest {
  private static final Database database = new Database();
  private static final Handler handler = new Handler();
  private static TcpProxy proxy;
  private static Node node;

  private final Row row = database.newRow();

  @BeforeAll
  static void start() {
    proxy = TcpProxy.start(TestRedis.shared());
    proxy.refuseConnections();
    node = cutOff().sharing(new Configurer()).start();
  }

  @AfterAll
  static void stop() {
    node.close();
    proxy.close();
  }

  @BeforeEach
  void forget() {
    handler.told.clear();
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_NONE, names = "TWO_CACHES.*")
  void aReadGivesTheMethodsValue(CallStyle style) {
    assertThat(style.read(node, row)).isEqualTo(row.version(1));
    assertThat(handler.told).containsExactly("get products " + row.id);
  }

  @Test
  void eachKindOfWriteIsReportedAsWhatItIs() {
    node.bean(Catalogue.class).evictMono(row.id).block();
    node.cache("other").put("key", "value");
    node.cache("other").clear();

    assertThat(handler.told)
        .containsExactly("evict products " + row.id, "put other key", "clear other");
  }

  @Test
  void whatTheHandlerThrowsReachesTheCaller() {
    assertThatThrownBy(() -> node.bean(Catalogue.class).evictFuture(Handler.FATAL).join())
        .hasCauseInstanceOf(UnsupportedOperationException.class);
    assertThat(handler.told).hasSize(1);
  }

  @Test
  void springsDefaultHandlerIsNeverToldSinceItWouldThrow() {
    try (Node plain = cutOff().start()) {
      plain.bean(Catalogue.class).evict(row.id);

      assertThat(CallStyle.SPRING_SYNC.read(plain, row)).isEqualTo(row.version(1));
    }
  }

  private static Node.Plan cutOff() {
    return Node.running(Catalogue.class)
        .sharing(database)
        .at(proxy.host(), proxy.port())
        .with("stampede.redis.timeout=200ms");
  }

  static class Configurer implements CachingConfigurer {
    @Override
    public CacheErrorHandler errorHandler() {
      return handler;
    }
  }

  static class Handler implements CacheErrorHandler {
    static final String FATAL = "fatal";

    final List<String> told = new CopyOnWriteArrayList<>();

    @Override
    public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
      told.add("get " + cache.getName() + " " + key);
    }

    @Override
    public void handleCachePutError(
        RuntimeException failure, Cache cache, Object key, Object value) {
      told.add("put " + cache.getName() + " " + key);
    }

    @Override
    public void handleCacheEvictError(RuntimeException failure, Cache cache, Object key) {
      told.add("evict " + cache.getName() + " " + key);
      if (key.equals(FATAL)) {
        throw new UnsupportedOperationException(failure);
      }
    }

    @Override
    public void handleCacheClearError(RuntimeException failure, Cache cache) {
      told.add("clear " + cache.getName());
    }
  }
}
