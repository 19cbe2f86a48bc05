package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.testbed.TestRedis;
import java.util.Collection;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.data.redis.cache.RedisCacheManager;

@Tag("redis")
@ExtendWith(OutputCaptureExtension.class)
class InPlaceReportTest {
  static class Shelf {
    @Cacheable("books")
    public String book() {
      return "b";
    }

    @StampedeCacheable("films")
    public String film() {
      return "f";
    }
  }

  static class TaggedShelf {
    @StampedeCacheable(cacheNames = "games", tags = "'all'")
    public String game() {
      return "g";
    }
  }

  private final ApplicationContextRunner shelf =
      Contexts.on(TestRedis.shared()).withBean(Shelf.class);

  @Test
  void bootsManagerInSpringsLayoutIsFullyProtected(CapturedOutput output) {
    shelf
        .withUserConfiguration(SwitchTest.OwnCaching.class)
        .withPropertyValues("stampede.layout=spring")
        .run(context -> assertThat(context).hasSingleBean(RedisCacheManager.class));

    assertThat(output)
        .contains(
            "stampede.layout is 'spring'",
            "'cacheManager'. Fully protected in place: books, films.")
        .doesNotContain("WARN");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stampede.in-place.exclude=mine", "stampede.in-place.enabled=false"})
  void aManagerThatIsLeftAloneIsNamedOnceWithTheProperty(String property, CapturedOutput output) {
    shelf
        .withBean("mine", CacheManager.class, ConcurrentMapCacheManager::new)
        .withPropertyValues(property)
        .run(context -> assertThat(context).hasNotFailed());

    assertThat(output.getOut().lines().filter(line -> line.contains("'mine'")))
        .singleElement()
        .asString()
        .contains(
            "INFO", property.substring(0, property.indexOf('=')), "Not protected: books, films.");
  }

  @Test
  void aSharedCacheWithNoRedisForItsLeasesDrawsAWarning(CapturedOutput output) {
    Contexts.bare()
        .withBean(Shelf.class)
        .withBean("mine", CacheManager.class, ConcurrentMapCacheManager::new)
        .withPropertyValues("stampede.in-place.shared=mine")
        .run(context -> assertThat(context).hasNotFailed());

    assertThat(output.getOut().lines().filter(line -> line.contains("'mine'")))
        .singleElement()
        .asString()
        .contains("WARN", "@Primary");
  }

  @Test
  void aManagerThatAddsATenantIsAskedForNoCache(CapturedOutput output) {
    shelf
        .withBean(
            "mine",
            CacheManager.class,
            () ->
                new ConcurrentMapCacheManager() {
                  @Override
                  public @Nullable Cache getCache(String name) {
                    return super.getCache("nobody:" + name);
                  }
                })
        .withPropertyValues("stampede.caches.book.ttl=1s")
        .run(context -> assertThat(context.getBean(CacheManager.class).getCacheNames()).isEmpty());

    assertThat(output)
        .contains(
            "'mine' has each cache protected in place from its first use", "meant for 'books'");
  }

  public interface Maps {
    @Cacheable("maps")
    String map();
  }

  @Test
  void theCacheOfARepositoryWhoseTargetLacksItsInterfaceIsNamed(CapturedOutput output) {
    ProxyFactory repository = new ProxyFactory(Maps.class, (MethodInterceptor) call -> "m");
    repository.setTarget(new Object());

    Contexts.bare()
        .withBean(Maps.class, () -> (Maps) repository.getProxy())
        .withBean("mine", CacheManager.class, ConcurrentMapCacheManager::new)
        .run(context -> assertThat(context).hasNotFailed());

    assertThat(output).contains("'mine'. Protected on each node: maps.");
  }

  @Test
  void aManagerThatNeedsATenantDoesNotStopTheStart() {
    shelf
        .withBean(TaggedShelf.class)
        .withBean(
            "mine",
            CacheManager.class,
            () ->
                new CacheManager() {
                  @Override
                  public Cache getCache(String name) {
                    throw new IllegalStateException("No tenant");
                  }

                  @Override
                  public Collection<String> getCacheNames() {
                    throw new IllegalStateException("No tenant");
                  }
                })
        .run(context -> assertThat(context).hasNotFailed());
  }
}
