package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.TestRedis;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.CacheManager;

class StampedeAutoConfigurationTest {
  @Test
  void theMemoryStoreNeedsNoConnectionFactory() {
    Contexts.inMemory()
        .run(
            context ->
                assertThat(context)
                    .getBean(CacheManager.class)
                    .isInstanceOf(StampedeCacheManager.class));
  }

  @Test
  @Tag("redis")
  void theManagerStartsOnRedis() {
    Contexts.on(TestRedis.shared())
        .run(
            context ->
                assertThat(context.getBean(StampedeCacheManager.class).getCache("a").getName())
                    .isEqualTo("a"));
  }
}
