package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.autoconfigure.Contexts;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Managers that wrap their caches anew for each call. */
@Tag("redis")
class DecoratedCachesTest {
  @Test
  void aTagEvictionClearsAnotherManagersCacheOnceHoweverOftenItWasRead() {
    AtomicInteger clears = new AtomicInteger();
    CacheManager counting =
        new ConcurrentMapCacheManager() {
          @Override
          protected Cache createConcurrentMapCache(String name) {
            return new ConcurrentMapCache(name) {
              @Override
              public void clear() {
                clears.incrementAndGet();
                super.clear();
              }
            };
          }
        };
    Contexts.inMemory()
        .withBean(CacheManager.class, () -> new TransactionAwareCacheManagerProxy(counting))
        .withUserConfiguration(Pages.class)
        .run(
            context -> {
              Pages pages = context.getBean(Pages.class);
              UUID first = pages.page(0);
              IntStream.range(0, 100).forEach(pages::page);
              pages.changed();
              assertThat(clears).hasValue(1);
              assertThat(pages.page(0)).isNotEqualTo(first);
            });
  }

  @Test
  void aManagerBehindTheTransactionAwareProxyLoadsOnceForAHerd() {
    Database database = new Database();
    try (Node node = Node.running(Proxied.class, Catalogue.class).sharing(database).start()) {
      assertThat(node.bean(CacheManager.class))
          .isExactlyInstanceOf(TransactionAwareCacheManagerProxy.class);
      Row row = database.newRow();
      Runnable release = row.hold();
      List<CompletableFuture<Product>> calls =
          Stream.generate(
                  () -> Eventually.elsewhere(() -> node.bean(Catalogue.class).spring(row.id)))
              .limit(8)
              .toList();
      Eventually.holds(() -> row.loads() + node.waiters(Catalogue.CACHE) == 8);
      release.run();
      assertThat(calls).map(Eventually::result).containsOnly(row.version(1));
      assertThat(row.loads()).isOne();
    }
  }

  @Test
  void behindThatProxyWritesStillWaitForTheCommit() {
    try (Node node =
        Node.running(Proxied.class, AdviceOrderTest.Transactions.class, Pages.class).start()) {
      Pages pages = node.bean(Pages.class);
      TransactionTemplate transaction =
          new TransactionTemplate(node.bean(PlatformTransactionManager.class));
      UUID first = pages.page(0);
      Supplier<UUID> seenByOthers =
          () -> Eventually.result(Eventually.elsewhere(() -> pages.page(0)));

      transaction.executeWithoutResult(
          status -> {
            pages.replace(0);
            status.setRollbackOnly();
          });
      assertThat(pages.page(0)).isEqualTo(first);

      UUID put =
          transaction.execute(
              status -> {
                UUID replaced = pages.replace(0);
                assertThat(seenByOthers.get()).isEqualTo(first);
                return replaced;
              });
      assertThat(node.cache("pages").get(0, UUID.class)).isEqualTo(put);
    }
  }

  @Test
  void behindThatProxyATagEvictsOnlyItsOwnEntries() {
    try (Node node = Node.running(Proxied.class, Pages.class).start()) {
      Pages pages = node.bean(Pages.class);
      UUID tagged = pages.page(0);
      node.cache("pages").put("untagged", "kept");
      pages.changed();
      assertThat(pages.page(0)).isNotEqualTo(tagged);
      assertThat(node.cache("pages").get("untagged", String.class)).isEqualTo("kept");
    }
  }

  static class Proxied {
    @Bean
    StampedeCacheManager stampede(RedisConnectionFactory redis) {
      return StampedeCacheManager.builder().connectionFactory(() -> redis).build();
    }

    @Bean
    @Primary
    CacheManager cacheManager(StampedeCacheManager stampede) {
      return new TransactionAwareCacheManagerProxy(stampede);
    }
  }

  static class Pages {
    @CachePut("pages")
    public UUID replace(int number) {
      return UUID.randomUUID();
    }

    @StampedeCacheable(cacheNames = "pages", tags = "'pages'")
    public UUID page(int number) {
      return UUID.randomUUID();
    }

    @StampedeEvict(tags = "'pages'")
    public void changed() {}
  }
}
