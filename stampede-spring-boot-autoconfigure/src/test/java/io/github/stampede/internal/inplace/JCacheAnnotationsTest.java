package io.github.stampede.internal.inplace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.testbed.TestRedis;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import javax.cache.annotation.CacheDefaults;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** JSR-107's annotations, on Stampede's manager and on the application's. */
@Tag("redis")
class JCacheAnnotationsTest {
  @AutoClose private final OwnManagers app = new OwnManagers(TestRedis.shared());

  enum Manager {
    STAMPEDES,
    REDIS,
    REDIS_WITHOUT_A_BEAN,
    CAFFEINE
  }

  @ParameterizedTest
  @EnumSource
  void aHerdLoadsOnceAndEachWriteWinsAgainstALoad(Manager manager) {
    Parts reader = start(manager);
    Parts writer = manager == Manager.CAFFEINE ? reader : start(manager);

    assertThat(Herds.run(app, List.of(() -> reader.find("a"), () -> writer.find("a"))))
        .containsOnly("v1");
    app.duringALoad(() -> reader.find("b"), () -> writer.remove("b"));
    assertThat(reader.find("b")).isEqualTo("v3");
    app.duringALoad(() -> reader.find("c"), writer::removeAll);
    assertThat(reader.find("c")).isEqualTo("v5");
    app.duringALoad(() -> reader.find("d"), () -> writer.save("d", "saved"));
    assertThat(List.of(reader.find("d"), writer.find("c"))).containsExactly("saved", "v5");
  }

  @ParameterizedTest
  @EnumSource
  void skipGetAlwaysLoadsAndStores(Manager manager) {
    Parts parts = start(manager);
    assertThat(List.of(parts.find("k"), parts.reload("k"), parts.reload("k"), parts.find("k")))
        .containsExactly("v1", "v2", "v3", "v3");
  }

  @ParameterizedTest
  @EnumSource
  void aNestedCallHasItsOwnEntry(Manager manager) {
    Parts parts = start(manager);
    assertThat(
            List.of(
                parts.findThrough("outer", () -> parts.reload("inner") + "!"),
                parts.find("outer"),
                parts.find("inner")))
        .containsExactly("v1!", "v1!", "v1");
  }

  @Test
  void aCheckedExceptionArrivesAsItIsAndIsNotCached() {
    Parts parts = start(Manager.REDIS);
    IOException failure = new IOException();
    assertThatThrownBy(() -> parts.fail("k", failure)).isSameAs(failure);
    assertThat(parts.find("k")).isEqualTo("v1");
  }

  @ParameterizedTest
  @EnumSource(names = {"REDIS", "CAFFEINE"})
  void anExceptionCacheAnswersUntilThereIsAValue(Manager manager) {
    Parts parts = start(manager);
    app.warehouse.broken = true;
    assertThatIllegalStateException().isThrownBy(() -> parts.findOrRememberFailure("k"));
    app.warehouse.broken = false;
    assertThatIllegalStateException().isThrownBy(() -> parts.findOrRememberFailure("k"));
    parts.save("k", "saved");

    assertThat(parts.findOrRememberFailure("k")).isEqualTo("saved");
    assertThat(Herds.run(app, List.of(() -> parts.findOrRememberFailure("j")))).containsOnly("v2");
  }

  @Test
  void aNodeWithoutTheStarterSharesTheEntries() {
    Parts fresh = start(Manager.REDIS);
    app.with("stampede.enabled=false");
    Parts old = start(Manager.REDIS);
    assertThat(List.of(fresh.find("a"), old.find("a"), old.find("b"), fresh.find("b")))
        .containsExactly("v1", "v1", "v2", "v2");
  }

  private Parts start(Manager manager) {
    return app.startWith(
            context -> {
              Supplier<CacheManager> redis =
                  () ->
                      RedisCacheManager.builder(context.getBean(RedisConnectionFactory.class))
                          .cacheDefaults(
                              RedisCacheConfiguration.defaultCacheConfig()
                                  .prefixCacheNameWith(app.prefix))
                          .build();
              switch (manager) {
                case STAMPEDES -> {}
                case REDIS -> context.registerBean("cacheManager", CacheManager.class, redis);
                case CAFFEINE ->
                    context.registerBean(
                        "cacheManager", CacheManager.class, () -> new CaffeineCacheManager());
                case REDIS_WITHOUT_A_BEAN ->
                    context.registerBean(
                        CachingConfigurer.class,
                        () ->
                            new CachingConfigurer() {
                              @Override
                              public CacheManager cacheManager() {
                                return redis.get();
                              }
                            });
              }
              context.registerBean(Parts.class, () -> new Parts(app.warehouse));
            })
        .getBean(Parts.class);
  }

  @CacheDefaults(cacheName = "parts")
  static class Parts {
    private final Stock.Warehouse warehouse;

    Parts(Stock.Warehouse warehouse) {
      this.warehouse = warehouse;
    }

    @CacheResult
    public String find(String id) {
      return warehouse.load();
    }

    @CacheResult
    public String findThrough(@CacheKey String id, Supplier<String> origin) {
      return origin.get();
    }

    @CacheResult
    public String fail(@CacheKey String id, IOException failure) throws IOException {
      throw failure;
    }

    @CacheResult(skipGet = true)
    public String reload(String id) {
      return warehouse.load();
    }

    @CacheResult(exceptionCacheName = "failures")
    public String findOrRememberFailure(String id) {
      return warehouse.load();
    }

    @CachePut
    public void save(String id, @CacheValue String part) {}

    @CacheRemove
    public void remove(String id) {}

    @CacheRemoveAll
    public void removeAll() {}
  }
}
