package com.example.shop.mvc3;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.shop.Slice;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.TestRedis;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.cache.CacheType;
import org.springframework.boot.test.autoconfigure.core.AutoConfigureCache;
import org.springframework.boot.test.autoconfigure.data.redis.DataRedisTest;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;
import org.springframework.boot.test.autoconfigure.web.servlet.WebMvcTest;

class SlicesTest {
  @Nested
  @WebMvcTest
  class Web extends Slice {
    @Test
    void aControllerGetsAManagerAndNothingIsCached() {
      assertThat(loadsForTwoCalls(40)).isEqualTo(2);
    }
  }

  @Nested
  @WebMvcTest(properties = "stampede.store=memory")
  @AutoConfigureCache(cacheProvider = CacheType.REDIS)
  class WebInMemory extends Slice {
    @Test
    void cachingCanBeTurnedOnWithNoRedis() {
      assertThat(loadsForTwoCalls(41)).isOne();
    }
  }

  @Nested
  @DataJpaTest(showSql = false)
  class Jpa extends Slice {
    @Test
    void theManagerCanBeInjectedAndNothingIsCached(@Autowired StampedeCacheManager caches) {
      caches.evictTag("any");
      assertThat(loadsForTwoCalls(42)).isEqualTo(2);
    }
  }

  @Nested
  @DataRedisTest
  @AutoConfigureCache(cacheProvider = CacheType.REDIS)
  class Redis extends Slice {
    @Test
    void cachingCanBeTurnedOnWithTheSlicesRedis() {
      assertThat(loadsForTwoCalls(43)).isOne();
      assertThat(TestRedis.shared().list("KEYS", "stampede:{products:43}")).hasSize(1);
    }
  }
}
