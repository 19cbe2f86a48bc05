package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.EnableCaching;
import reactor.core.publisher.Flux;

/** In {@code @CacheEvict} on a {@code Flux}, {@code #result} is an item, as in Spring. */
@Tag("redis")
class FluxEvictionTest {
  private static final Product A = new Product("a", 1);
  private static final Product B = new Product("b", 1);

  @ParameterizedTest
  @EnumSource
  void theFirstItemIsEvicted(Setup setup) {
    try (Node node = setup.running(Updates.class).start()) {
      Cache cache = filled(node);
      node.bean(Updates.class).byProperty(Flux.just(A)).blockLast();
      assertThat(cache.get("a")).isNull();
      assertThat(cache.get("b")).isNotNull();
      node.bean(Updates.class).byItem(Flux.just("b")).blockLast();
      assertThat(cache.get("b")).isNull();
    }
  }

  @Test
  void everyItemArrivesAndIsEvictedIfItsConditionHolds() {
    try (Node node = Node.running(Updates.class).start()) {
      Updates updates = node.bean(Updates.class);
      Cache cache = filled(node);
      Product kept = new Product("c", 0);
      assertThat(updates.byProperty(Flux.just(A, kept, B)).toIterable())
          .containsExactly(A, kept, B);
      assertThat(Stream.of("a", "b", "c").filter(key -> cache.get(key) != null))
          .containsExactly("c");

      assertThat(updates.byProperty(Flux.empty()).toIterable()).isEmpty();
      assertThat(updates.byArgument("c", Flux.empty()).toIterable()).isEmpty();
      assertThat(cache.get("c")).isNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aFluxThatFailsAfterAnItemStillEvicts(Setup setup) {
    try (Node node = setup.running(Updates.class).start()) {
      Cache cache = filled(node);
      Flux<String> failing =
          Flux.just("written").concatWith(Flux.error(new IllegalStateException()));
      node.bean(Updates.class).byArgument("a", failing).onErrorComplete().blockLast();
      assertThat(cache.get("a")).isNull();
    }
  }

  private static Cache filled(Node node) {
    Cache cache = node.bean(CacheManager.class).getCache("items");
    List.of("a", "b", "c").forEach(key -> cache.put(key, "old"));
    return cache;
  }

  @EnableCaching
  @CacheConfig(cacheNames = "items")
  static class Updates {
    @CacheEvict(key = "#result.id", condition = "#result.version > 0")
    public Flux<Product> byProperty(Flux<Product> items) {
      return items;
    }

    @CacheEvict(key = "#result")
    public Flux<String> byItem(Flux<String> items) {
      return items;
    }

    @CacheEvict(key = "#key")
    public Flux<String> byArgument(String key, Flux<String> items) {
      return items;
    }
  }
}
