package io.github.stampede.internal.copies;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.autoconfigure.Contexts;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;

class CopiesSettingTest {
  @ParameterizedTest
  @CsvSource({
    "caches.a, caches.a",
    "caches.a, defaults",
    "defaults, caches.a",
    "defaults, defaults"
  })
  void aLocalTierIsRefusedBeforeTheCacheIsUsed(String withCopies, String withTier) {
    String copies = "stampede." + withCopies + ".copies";
    String tier = "stampede." + withTier + ".local.enabled";
    Contexts.inMemory()
        .withPropertyValues(copies + "=3", tier + "=auto")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .hasMessageContainingAll(copies, tier, "Set copies to 1"));
  }

  @Test
  void soItIsInCode() {
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                StampedeCacheManager.builder()
                    .inMemory()
                    .cache("a", policy -> policy.copies(2).localForHotKeys())
                    .build()
                    .getCacheNames())
        .withMessageContainingAll("Cache 'a'", "copies", "local tier");
  }

  @Test
  void anApplicationWhoseOnlyManagerIsItsOwnIsRefused() {
    Contexts.bare()
        .withBean(CacheManager.class, ConcurrentMapCacheManager::new)
        .withPropertyValues("stampede.caches.a.copies=3")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContainingAll("stampede.caches.a.copies", "Stampede's own manager"));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 33})
  void aNumberOutOfRangeIsRefused(int copies) {
    Contexts.inMemory()
        .withPropertyValues("stampede.defaults.copies=" + copies)
        .run(context -> assertThat(context).getFailure().hasStackTraceContaining("from 1 to 32"));
  }

  @Test
  void theInMemoryStoreTakesTheSettingAndOneCacheMayHaveATierInstead() {
    Contexts.inMemory()
        .withPropertyValues(
            "stampede.defaults.copies=3",
            "stampede.caches.b.copies=1",
            "stampede.caches.b.local.enabled=true")
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("a");
              assertThat(IntStream.range(0, 200).map(i -> cache.get("hot", () -> i)))
                  .containsOnly(0);
              cache.evict("hot");
              assertThat(cache.get("hot")).isNull();
            });
  }
}
