package io.github.stampede.internal.inplace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.testbed.TestRedis;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.context.ConfigurableApplicationContext;

@Tag("redis")
class AnyCacheInPlaceTest {
  private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "");

  @AutoClose private final OwnManagers app = new OwnManagers(TestRedis.shared());
  private final ConcurrentMap<Object, Object> sharedValues = new ConcurrentHashMap<>();

  @Test
  void aHerdLoadsOnceAndGetsTheCachesOwnInstance() {
    ConfigurableApplicationContext node = app.start(redis -> new CaffeineCacheManager());

    List<String> answers = app.herd(List.of(node), 20, stock -> stock.find("k"));

    CaffeineCache cache =
        (CaffeineCache) node.getBean(CaffeineCacheManager.class).getCache("stock");
    assertThat(app.warehouse.loads()).isOne();
    assertThat(cache.getName()).isEqualTo("stock");
    assertThat(answers)
        .allSatisfy(
            answer -> assertThat(answer).isSameAs(cache.getNativeCache().getIfPresent("k")));
  }

  @Test
  void aWriteWinsOnTheNodeAndTheNextReadDoesNotWaitForTheOldLoad() {
    ConfigurableApplicationContext node = app.start(redis -> new ConcurrentMapCacheManager());
    assertThatWritesWin(node, node);

    Stock stock = node.getBean(Stock.class);
    app.duringALoad(
        () -> stock.find("j"),
        () -> {
          stock.delete("j");
          assertThat(stock.find("j")).isEqualTo("v" + app.warehouse.loads());
        });
    assertThat(stock.find("j")).isEqualTo("v" + app.warehouse.loads());
  }

  @Test
  void aCacheThatIsDeclaredSharedLoadsOnceInTheFleetAndWritesWinThere() {
    app.with("stampede.in-place.shared=cacheManager");
    List<ConfigurableApplicationContext> fleet =
        Stream.generate(
                () ->
                    app.start(
                        redis -> managerOf(new ConcurrentMapCache("stock", sharedValues, true))))
            .limit(2)
            .toList();

    assertThat(app.herd(fleet, 10, stock -> stock.find("a"))).containsOnly("v1");
    assertThat(app.herd(fleet, 10, stock -> stock.findInSync("b"))).containsOnly("v2");
    assertThatWritesWin(fleet.get(0), fleet.get(1));
  }

  @Test
  void aCacheThatKnowsItsTenantsPassesNoValueOrFailureBetweenThem() {
    ConfigurableApplicationContext node = app.start(redis -> managerOf(new PerTenant()));
    AtomicInteger tenants = new AtomicInteger();
    Function<Stock, String> asNewTenant =
        stock -> {
          TENANT.set("t" + tenants.incrementAndGet());
          try {
            return stock.find("k");
          } catch (IllegalStateException failure) {
            return "failure " + System.identityHashCode(failure);
          }
        };

    assertThat(app.herd(List.of(node), 6, asNewTenant))
        .containsExactlyInAnyOrder("v1", "v2", "v3", "v4", "v5", "v6");
    app.warehouse.broken = true;
    assertThat(app.herd(List.of(node), 6, asNewTenant))
        .doesNotHaveDuplicates()
        .allMatch(answer -> answer.startsWith("failure"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"simple", "caffeine"})
  void theManagerThatBootMakesForAnotherCacheTypeIsProtected(String type) {
    ConfigurableApplicationContext node =
        app.with("spring.cache.type=" + type).startWith(context -> {});

    assertThat(app.herd(List.of(node), 10, stock -> stock.find("j"))).containsOnly("v1");
    assertThatWritesWin(node, node);
  }

  @Test
  void anExcludedManagerIsLeftAlone() {
    ConfigurableApplicationContext node =
        app.with("stampede.in-place.exclude=cacheManager")
            .start(redis -> new ConcurrentMapCacheManager());
    Stock stock = node.getBean(Stock.class);

    app.duringALoad(() -> stock.find("k"), () -> assertThat(stock.find("k")).isEqualTo("v2"));
    assertThat(node.getBean(CacheManager.class).getClass())
        .isEqualTo(ConcurrentMapCacheManager.class);
  }

  @Test
  void aNameThatIsNoManagersStopsTheStart() {
    assertThatThrownBy(
            () ->
                app.with("stampede.in-place.exclude=cachManager")
                    .start(redis -> new ConcurrentMapCacheManager()))
        .hasMessageContainingAll("stampede.in-place.exclude", "cachManager");
  }

  private void assertThatWritesWin(
      ConfigurableApplicationContext reading, ConfigurableApplicationContext writing) {
    Stock reader = reading.getBean(Stock.class);
    Stock writer = writing.getBean(Stock.class);
    Cache injected = writing.getBean(CacheManager.class).getCache("stock");
    for (Runnable eviction :
        List.<Runnable>of(
            () -> writer.delete("k"),
            writer::deleteAll,
            () -> injected.evict("k"),
            injected::invalidate)) {
      app.duringALoad(() -> reader.find("k"), eviction);
      assertThat(injected.get("k")).isNull();
    }
    app.duringALoad(() -> reader.find("k"), () -> writer.save("k", "saved"));
    assertThat(reader.find("k")).isEqualTo("saved");
  }

  private static CacheManager managerOf(Cache cache) {
    SimpleCacheManager manager = new SimpleCacheManager();
    manager.setCaches(List.of(cache));
    return manager;
  }

  static class PerTenant extends ConcurrentMapCache {
    PerTenant() {
      super("stock");
    }

    @Override
    protected @Nullable Object lookup(Object key) {
      return super.lookup(TENANT.get() + key);
    }

    @Override
    public void put(Object key, @Nullable Object value) {
      super.put(TENANT.get() + key, value);
    }
  }
}
