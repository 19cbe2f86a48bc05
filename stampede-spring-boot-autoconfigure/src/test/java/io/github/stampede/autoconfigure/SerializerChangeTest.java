package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.TestRedis;
import java.io.Serializable;
import java.util.UUID;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;

/**
 * Nodes on one Redis whose {@code stampede.serializer} and compression differ, as during a deploy.
 */
class SerializerChangeTest {
  record Tea(long id, String name) implements Serializable {}

  record Coffee(long id, String name) {}

  private static final Tea TEA = new Tea(1, "green ".repeat(100));

  private final String key = UUID.randomUUID().toString();
  private final ApplicationContextRunner fleet =
      Contexts.on(TestRedis.shared())
          .withPropertyValues("stampede.trusted-packages=io.github.stampede.autoconfigure");

  @ParameterizedTest
  @CsvSource({
    "json, lz4, jackson, none",
    "jackson, none, json, lz4",
    "jdk, deflate, jackson, lz4",
    "jackson, deflate, jdk, none"
  })
  void aChangeKeepsTheCache(
      String before, String compressedBefore, String after, String compressedAfter) {
    onNode(before, compressedBefore, cache -> cache.get(key, Tea.class, () -> TEA));
    onNode(
        after,
        compressedAfter,
        cache ->
            assertThat(cache.get(key, Tea.class, () -> new Tea(2, "loaded again"))).isEqualTo(TEA));
  }

  @Test
  void aJacksonValueIsReadableInRedisAndIsNeverAnotherTypeOnAHit() {
    onNode(
        "jackson",
        "none",
        cache -> {
          cache.get(key, Tea.class, () -> TEA);
          String name = TestRedis.shared().list("KEYS", "*" + key + "}").get(0);
          assertThat(TestRedis.shared().text("GET", name))
              .contains("{\"id\":1,\"name\":\"" + TEA.name() + "\"}");
          assertThat(cache.get(key)).extracting(Cache.ValueWrapper::get).isEqualTo(TEA);
          assertThatThrownBy(() -> cache.get(key, Coffee.class))
              .isInstanceOf(IllegalStateException.class);
        });
    onNode(
        "jackson",
        "none",
        cache -> {
          assertThat(cache.get(key)).isNull();
          assertThat(cache.get(key, Tea.class)).isEqualTo(TEA);
        });
  }

  private void onNode(String serializer, String compression, Consumer<StampedeCache> action) {
    fleet
        .withPropertyValues(
            "stampede.serializer=" + serializer, "stampede.compression=" + compression)
        .run(
            context -> action.accept(context.getBean(StampedeCacheManager.class).getCache("teas")));
  }
}
