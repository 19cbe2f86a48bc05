package io.github.stampede.internal.inplace;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

/** The first step of the manual's move to Stampede's layout. */
@Tag("redis")
class LayoutMoveTest {
  @Test
  void aNodeWithCachesOffReadsNoneAndStillEvicts() {
    try (OwnManagers app = new OwnManagers(TestRedis.shared())) {
      RedisCacheConfiguration configuration = app.configuration(Duration.ofHours(1));
      Stock caching = app.start(configuration).getBean(Stock.class);
      Stock off =
          app.with("stampede.defaults.enabled=false").start(configuration).getBean(Stock.class);

      assertThat(List.of(caching.find("k"), off.find("k"), caching.find("k")))
          .containsExactly("v1", "v2", "v1");
      off.delete("k");
      assertThat(caching.find("k")).isEqualTo("v3");
    }
  }
}
