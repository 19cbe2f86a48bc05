package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCache;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.support.NullValue;

/** Spring's marker for null is a cached null, however it reaches the cache. */
@Tag("redis")
class NullValueTest {
  @ParameterizedTest
  @EnumSource
  void theMarkerIsReadBackAsNull(Setup setup) {
    try (Node node = setup.running(Markers.class).start()) {
      Cache cache = node.bean(CacheManager.class).getCache("nulls");
      cache.put("put", NullValue.INSTANCE);
      cache.putIfAbsent("putIfAbsent", NullValue.INSTANCE);
      cache.get("loader", () -> NullValue.INSTANCE);
      cache.retrieve("future", () -> CompletableFuture.completedFuture(NullValue.INSTANCE)).join();
      node.bean(Markers.class).put("@CachePut");
      node.bean(Markers.class).read("@Cacheable");

      assertThat(List.of("put", "putIfAbsent", "loader", "future", "@CachePut", "@Cacheable"))
          .allSatisfy(key -> assertThat(cache.get(key).get()).as(key).isNull());
    }
  }

  @Test
  void inABatchItIsAnIdWithNoValue() {
    try (Node node = Node.running(Markers.class).start()) {
      StampedeCache cache = node.cache("nulls");
      assertThat(cache.getAll(List.of("id"), Object.class, ids -> Map.of("id", NullValue.INSTANCE)))
          .isEmpty();
      assertThat(cache.get("id").get()).isNull();
    }
  }

  @EnableCaching
  static class Markers {
    @CachePut("nulls")
    public Object put(String key) {
      return NullValue.INSTANCE;
    }

    @Cacheable("nulls")
    public Object read(String key) {
      return NullValue.INSTANCE;
    }
  }
}
