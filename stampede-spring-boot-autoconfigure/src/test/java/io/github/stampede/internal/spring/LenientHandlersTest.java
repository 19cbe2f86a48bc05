package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.dao.DataAccessException;
import org.springframework.data.redis.RedisConnectionFailureException;

/** A {@link CacheErrorHandler} that was written for Spring's Redis cache keeps working. */
@Tag("redis")
class LenientHandlersTest {
  private static final Object UNSTABLE = new Object();

  @ParameterizedTest
  @EnumSource
  void aKeyWithNoStableFormGoesToTheHandlerAndTheMethodRunsUncached(Setup setup) {
    Swallowing handler = new Swallowing(RuntimeException.class);
    try (Node node = setup.running(Service.class).sharing(handler).start()) {
      Service service = node.bean(Service.class);
      assertThat(
              List.of(
                  service.read(UNSTABLE),
                  service.read(UNSTABLE),
                  service.put(UNSTABLE),
                  service.evict(UNSTABLE),
                  service.evictFirst(UNSTABLE)))
          .containsExactly(1, 2, 3, 4, 5);
      assertThat(handler.calls).containsOnly("get", "put", "evict");
    }
  }

  @Test
  void theSameGoesForBatchesAndTheStableKeysAreStillEvicted() {
    Swallowing handler = new Swallowing(RuntimeException.class);
    try (Node node = Node.running(Service.class).sharing(handler).start()) {
      Service service = node.bean(Service.class);
      assertThat(service.readAll(List.of("key", UNSTABLE))).containsOnlyKeys("key", UNSTABLE);
      int before = service.read("key");
      service.evictAll(List.of(UNSTABLE, "key"));
      assertThat(service.read("key")).isGreaterThan(before);
      assertThat(handler.calls).containsExactly("get", "evict");
    }
  }

  @ParameterizedTest
  @EnumSource
  void aHandlerThatRethrowsFailsTheCall(Setup setup) {
    try (Node node =
        setup.running(Service.class).sharing(new Swallowing(DataAccessException.class)).start()) {
      assertThatThrownBy(() -> node.bean(Service.class).read(UNSTABLE))
          .isInstanceOf(RuntimeException.class);
    }
  }

  @ParameterizedTest
  @EnumSource
  void anOutageIsTheExceptionThatSpringDataRedisGives(Setup setup) {
    Swallowing handler = new Swallowing(DataAccessException.class);
    try (TcpProxy proxy = TcpProxy.start(TestRedis.shared())) {
      proxy.refuseConnections();
      try (Node node =
          setup
              .running(Service.class)
              .sharing(handler)
              .at(proxy.host(), proxy.port())
              .with("stampede.redis.timeout=2s")
              .start()) {
        Service service = node.bean(Service.class);
        assertThat(
                List.of(service.read("a"), service.put("b"), service.evict("c"), service.clear()))
            .containsExactly(1, 2, 3, 4);
        assertThat(handler.calls).containsOnly("get", "put", "evict", "clear");
        assertThat(handler.failures).hasOnlyElementsOfType(RedisConnectionFailureException.class);
      }
    }
  }

  @EnableCaching
  @CacheConfig(cacheNames = "lenient")
  static class Service {
    private int calls;

    @Cacheable
    public int read(Object key) {
      return ++calls;
    }

    @CachePut
    public int put(Object key) {
      return ++calls;
    }

    @CacheEvict
    public int evict(Object key) {
      return ++calls;
    }

    @CacheEvict(beforeInvocation = true)
    public int evictFirst(Object key) {
      return ++calls;
    }

    @CacheEvict(allEntries = true)
    public int clear() {
      return ++calls;
    }

    @StampedeBatchCacheable
    public Map<Object, Integer> readAll(List<Object> keys) {
      return keys.stream().collect(Collectors.toMap(key -> key, key -> ++calls));
    }

    @StampedeEvict(keys = "#keys")
    public void evictAll(List<Object> keys) {}
  }

  /** Rethrows every failure that is not of one type. */
  static final class Swallowing implements CachingConfigurer, CacheErrorHandler {
    final List<String> calls = new CopyOnWriteArrayList<>();
    final List<RuntimeException> failures = new CopyOnWriteArrayList<>();
    private final Class<?> swallowed;

    Swallowing(Class<?> swallowed) {
      this.swallowed = swallowed;
    }

    @Override
    public CacheErrorHandler errorHandler() {
      return this;
    }

    @Override
    public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
      handle("get", failure);
    }

    @Override
    public void handleCachePutError(
        RuntimeException failure, Cache cache, Object key, Object value) {
      handle("put", failure);
    }

    @Override
    public void handleCacheEvictError(RuntimeException failure, Cache cache, Object key) {
      handle("evict", failure);
    }

    @Override
    public void handleCacheClearError(RuntimeException failure, Cache cache) {
      handle("clear", failure);
    }

    private void handle(String call, RuntimeException failure) {
      if (!swallowed.isInstance(failure)) {
        throw failure;
      }
      calls.add(call);
      failures.add(failure);
    }
  }
}
