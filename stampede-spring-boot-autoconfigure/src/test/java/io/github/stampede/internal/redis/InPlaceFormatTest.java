package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.data.redis.util.ByteUtils;

/** Other versions of the library share these names and bytes, so never edit them. */
@Tag("redis")
class InPlaceFormatTest {
  /** The metadata of "tea" with a TTL of a minute, after its version and time. */
  private static final byte[] METADATA =
      ByteUtils.concat(
          HexFormat.of().parseHex("f5e4767c 00000028 000000ea60 0000 00000000 00".replace(" ", "")),
          "75490f32c06a50051804339453d3fe2f0cd5564b".getBytes(UTF_8));

  private static final String SIBLINGS = "stampede:~products%3A%3A{products::42}";

  @ParameterizedTest
  @CsvSource({"42, products::42}", "a{b}c, b}a%7Bb%7Dc", "a}b, 11522}a%7Db"})
  void siblingsHaveTheseNames(String key, String rest) {
    RedisKeyNames.EntryKeys keys =
        new InPlaceKeyNames("stampede:")
            .of(InPlaceKeyNames.keyOf(TenantScope.of("products", "products::"), key));
    String name = "stampede:~products%3A%3A{" + rest;

    assertThat(keys.all())
        .map(bytes -> new String(bytes, UTF_8))
        .containsExactly(
            "products::" + key, name + ":l", name + ":f", name + ":b", name + ":m", name + ":s");
  }

  @Test
  void aPutWritesTheseBytesAndANodeReadsThem() {
    try (RedisProcess redis = RedisProcess.start()) {
      Contexts.at(redis.host(), redis.port())
          .withPropertyValues(
              "stampede.layout=spring", "stampede.caches.products.stale-if-error=1h")
          .withBean(
              RedisCacheConfiguration.class,
              () ->
                  RedisCacheConfiguration.defaultCacheConfig()
                      .entryTtl(Duration.ofMinutes(1))
                      .serializeValuesWith(
                          SerializationPair.fromSerializer(RedisSerializer.string())))
          .withUserConfiguration(WithCaching.class)
          .run(
              context -> {
                Cache cache = context.getBean(CacheManager.class).getCache("products");
                cache.put(42, "tea");

                try (RedisConnection connection =
                    context.getBean(RedisConnectionFactory.class).getConnection()) {
                  byte[] name = (SIBLINGS + ":m").getBytes(UTF_8);
                  byte[] written = connection.stringCommands().get(name);
                  assertThat(written).hasSize(7 + METADATA.length).startsWith(1).endsWith(METADATA);
                  assertThat(
                          List.of(
                              redis.text("GET", "products::42"),
                              redis.text("GET", SIBLINGS + ":s")))
                      .containsOnly("tea");

                  // As Redis holds it two minutes later, when the value has expired.
                  long then = connection.serverCommands().time() - Duration.ofMinutes(2).toMillis();
                  connection
                      .stringCommands()
                      .set(
                          name,
                          ByteUtils.concat(
                              HexFormat.of().parseHex("01%012x".formatted(then)), METADATA));
                  redis.call("DEL", "products::42");
                }
                assertThat(
                        cache.<String>get(
                            42,
                            () -> {
                              throw new IllegalStateException("The origin is down");
                            }))
                    .isEqualTo("tea");
              });
    }
  }

  @EnableCaching
  static class WithCaching {}
}
