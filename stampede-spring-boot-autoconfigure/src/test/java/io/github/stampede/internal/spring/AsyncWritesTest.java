package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeEvict;
import io.github.stampede.autoconfigure.Contexts;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Caching;
import org.springframework.expression.EvaluationException;
import reactor.core.publisher.Mono;

/** The keys of a method's writes are evaluated when, and on the thread where, Spring would. */
class AsyncWritesTest {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  @AfterEach
  void forget() {
    TENANT.remove();
  }

  @Test
  void anEvictionThatFollowsAPutHasTheKeyOfItsCallersTenant() {
    run(
        (service, cache) -> {
          TENANT.set("acme");
          // Only some rounds would find the put still on its way.
          for (int round = 0; round < 100; round++) {
            cache.put("acme", "old");

            Eventually.result(service.save("id"));

            assertThat(cache.get("id", String.class)).isEqualTo("saved");
            assertThat(cache.get("acme")).isNull();
          }
        });
  }

  @Test
  void evictingATagAsWellLeavesAnEvictionTheKeyOfItsCallersTenant() {
    run(
        (service, cache) -> {
          TENANT.set("acme");
          for (int round = 0; round < 100; round++) {
            cache.put("acme", "old");
            cache.get("listing", String.class, List.of("shop"), () -> "old");

            Eventually.result(service.close("shop"));

            assertThat(cache.get("acme")).isNull();
            assertThat(cache.get("listing", String.class, List.of("shop"), () -> "new"))
                .isEqualTo("new");
            cache.evict("listing");
          }
        });
  }

  @Test
  void anEvictionBeforeAPublishersMethodHasTheKeyFromBeforeIt() {
    run(
        (service, cache) -> {
          cache.put("old name", "old");

          service.rename(new AtomicReference<>("old name")).block(Eventually.LIMIT);

          assertThat(cache.get("old name")).isNull();
        });
  }

  @Test
  void aCancelledPublisherEvictsEveryKeyThatNeedsNoResult() {
    run(
        (service, cache) -> {
          cache.put("id", "old");

          service.update("id", Mono.never()).subscribe().dispose();

          Eventually.holds(() -> cache.get("id") == null);
        });
  }

  @Test
  void aKeyThatCannotBeEvaluatedFailsTheCallAndStopsNoOtherEviction() {
    run(
        (service, cache) -> {
          cache.put("id", "old");

          assertThatThrownBy(() -> service.update("id", Mono.empty()).block(Eventually.LIMIT))
              .isInstanceOf(EvaluationException.class);

          assertThat(cache.get("id")).isNull();
        });
  }

  private static void run(BiConsumer<Service, StampedeCache> test) {
    Contexts.inMemory()
        .withUserConfiguration(Service.class)
        .run(
            context ->
                test.accept(
                    context.getBean(Service.class),
                    context.getBean(StampedeCacheManager.class).getCache("rows")));
  }

  @CacheConfig(cacheNames = "rows")
  public static class Service {
    public String tenant() {
      return String.valueOf(TENANT.get());
    }

    @CachePut
    @CacheEvict(key = "#root.target.tenant()")
    public CompletableFuture<String> save(String id) {
      return CompletableFuture.completedFuture("saved");
    }

    @CacheEvict(key = "#root.target.tenant()")
    @StampedeEvict(tags = "#tag")
    public CompletableFuture<String> close(String tag) {
      return CompletableFuture.completedFuture("closed");
    }

    @CacheEvict(key = "#name.get()", beforeInvocation = true)
    public Mono<String> rename(AtomicReference<String> name) {
      name.set("new name");
      return Mono.just("renamed");
    }

    @Caching(evict = {@CacheEvict(key = "#result.trim()"), @CacheEvict(key = "#id")})
    public Mono<String> update(String id, Mono<String> result) {
      return result;
    }
  }
}
