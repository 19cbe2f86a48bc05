package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

/** A value is kept for the longest stale window of any method that reads its cache. */
@Tag("redis")
class StaleWindowTest {
  @Test
  void aValueThatAnotherMethodStoredCoversAFailureAfterItsTtl() {
    Node.Plan plan = Node.running(Prices.class).with("stampede.caches.prices.ttl=50ms");
    try (Node writer = plan.start();
        Node reader = plan.start()) {
      writer.bean(Prices.class).put("put");
      writer.bean(Prices.class).load("loaded");
      writer.cache("prices").putIfAbsent("absent", "absent");
      Eventually.holds(() -> writer.cache("prices").get("absent") == null);

      assertThat(List.of("put", "loaded", "absent"))
          .allSatisfy(key -> assertThat(reader.bean(Prices.class).read(key)).isEqualTo(key));
    }
  }

  @CacheConfig(cacheNames = "prices")
  static class Prices {
    @CachePut
    public String put(String key) {
      return key;
    }

    @Cacheable
    public String load(String key) {
      return key;
    }

    @StampedeCacheable(staleIfError = "1h")
    public String read(String key) {
      throw new IllegalStateException("The origin is down");
    }
  }
}
