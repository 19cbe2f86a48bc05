package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.autoconfigure.Contexts;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;

/** Managers that wrap their caches anew for each call. */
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

  static class Pages {
    @StampedeCacheable(cacheNames = "pages", tags = "'pages'")
    public UUID page(int number) {
      return UUID.randomUUID();
    }

    @StampedeEvict(tags = "'pages'")
    public void changed() {}
  }
}
