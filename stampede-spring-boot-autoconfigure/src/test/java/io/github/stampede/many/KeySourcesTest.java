package io.github.stampede.many;

import static io.github.stampede.many.EngineNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerCustomizer;
import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.autoconfigure.StampedeManyKeysAutoConfiguration;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.warm.Warmers;
import io.github.stampede.internal.warm.WarmingProgress;
import io.github.stampede.many.CachedProducts.Database;
import io.github.stampede.many.CachedProducts.Product;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Warmers and sources of existing keys, as an application declares them. */
class KeySourcesTest {
  @RegisterExtension final Resources resources = new Resources();
  private final Database database = new Database(250);
  private final ApplicationBuilder shop =
      ApplicationBuilder.inMemory(database)
          .with("stampede.defaults.warming.keys-per-second", 0)
          .with("stampede.defaults.warming.readiness-timeout", "4m")
          .with("stampede.defaults.filter.source-lag", 0);

  @Test
  void warmedEntriesHaveTheKeysTheTtlAndTheTagsOfTheMethod() {
    ConfigurableApplicationContext node = start(warming("offers", CachedProducts::offers));
    CachedProducts catalogue = node.getBean(CachedProducts.class);
    StampedeCacheManager manager = node.getBean(StampedeCacheManager.class);

    assertThat(catalogue.offer(7)).isEqualTo(new Product(7, "product 7"));
    assertThat(catalogue.offers(List.of(8L, 9L))).hasSize(2);
    assertThat(database.totalLoads()).isEqualTo(250);
    Engine engine = ManagerRuntime.of(manager).orElseThrow().engine();
    assertThat(engine.inspect(Key.of("offers", "o7")).join().records().get(0).freshFor())
        .isBetween(Duration.ofMinutes(100), Duration.ofHours(2));

    manager.evictTag("shop:1");
    catalogue.offers(List.of(8L, 9L));
    assertThat(database.loads).containsEntry(8L, 1).containsEntry(9L, 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"batch", "future", "single", "explicit"})
  void everyKindOfLoaderWarmsOnceAndSkipsWhatIsFresh(String kind) {
    ConfigurableApplicationContext node =
        start(
            shop.bean(
                StampedeWarmer.class,
                context ->
                    StampedeWarmer.<Long>of(
                        "products",
                        database::ids,
                        ids -> {
                          CachedProducts catalogue = context.getBean(CachedProducts.class);
                          switch (kind) {
                            case "batch" -> catalogue.findAll(ids);
                            case "future" -> catalogue.findAllLater(ids);
                            case "single" -> ids.forEach(catalogue::find);
                            default -> products(context).warm(ids, Product.class, database::query);
                          }
                        })));
    Warmers warmers = node.getBean(Warmers.class);
    assertThat(progress(node).loaded()).isEqualTo(250);

    products(node).evict(3);
    assertThat(warmers.start("products")).isEqualTo(Warmers.Start.STARTED);
    eventually(() -> progress(node).state() == WarmingProgress.State.DONE);

    assertThat(progress(node).loaded()).isOne();
    assertThat(node.getBean(CachedProducts.class).find(249).id()).isEqualTo(249);
    assertThat(database.totalLoads()).isEqualTo(251);
  }

  @Test
  void aCacheCanBeWarmedWithoutAWarmer() {
    ConfigurableApplicationContext node = start(shop);
    CachedProducts catalogue = node.getBean(CachedProducts.class);
    catalogue.find(1);

    assertThat(products(node).warm(List.of(1L, 2L, 3L), Product.class, database::query))
        .isEqualTo(2);

    assertThat(catalogue.findAll(List.of(1L, 2L, 3L))).hasSize(3);
    assertThat(database.totalLoads()).isEqualTo(3);
  }

  @Test
  @Tag("redis")
  void warmingACacheWhoseRedisIsDownLoadsNothingAndThrowsNothing() {
    RedisProcess redis = resources.add(RedisProcess.start());
    redis.kill();
    ConfigurableApplicationContext node =
        start(
            ApplicationBuilder.on(
                    resources.add(RedisDeployment.connect(redis.host(), redis.port())),
                    "t:",
                    database)
                .with("stampede.redis.timeout", "200ms"));

    assertThat(products(node).warm(List.of(1L), Product.class, database::query)).isZero();
    assertThat(database.loads).isEmpty();
  }

  @Test
  void aBatchCallThatTheOriginMakesWhileWarmingGetsAllItsValues() {
    List<Integer> nested = new CopyOnWriteArrayList<>();
    start(
        warming(
            "products",
            (catalogue, ids) -> {
              database.onQuery =
                  asked -> {
                    if (asked.contains(200L)) {
                      nested.add(catalogue.findAll(List.of(0L, 1L)).size());
                    }
                  };
              catalogue.findAll(ids);
            }));

    assertThat(nested).containsExactly(2);
  }

  @Test
  void warmingFollowsTheRunnersAndComesBeforeReadiness() {
    ReadinessWatch watch = new ReadinessWatch();

    start(
        warming("products", CachedProducts::findAll)
            .bean(CommandLineRunner.class, context -> arguments -> database.added.add(1000L))
            .bean(ReadinessWatch.class, context -> watch));

    assertThat(watch.loadedWhenReady).containsExactly(251);
  }

  @Test
  void theKeysAreReadInTheirTransactionAndLoadedOutsideIt() {
    TransactionTemplate transaction =
        new TransactionTemplate(
            new JdbcTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    Set<String> seen = ConcurrentHashMap.newKeySet();
    Consumer<String> note =
        where ->
            seen.add(where + " " + TransactionSynchronizationManager.isActualTransactionActive());
    database.onQuery = ids -> note.accept("loader");

    start(
        shop.bean(
            StampedeWarmer.class,
            context ->
                StampedeWarmer.<Long>of(
                        "products",
                        () -> database.ids().peek(id -> note.accept("keys")),
                        context.getBean(CachedProducts.class)::findAll)
                    .readingKeysIn(transaction)));

    assertThat(seen).containsExactlyInAnyOrder("keys true", "loader false");
  }

  @Test
  void closingTheApplicationStopsWarmingAndClosesTheStream() {
    AtomicBoolean closed = new AtomicBoolean();
    ConfigurableApplicationContext node =
        start(
            shop.with("stampede.defaults.warming.readiness-timeout", 0)
                .with("stampede.defaults.warming.keys-per-second", 1)
                .bean(
                    StampedeWarmer.class,
                    context ->
                        StampedeWarmer.<Long>of(
                            "products",
                            () -> database.ids().onClose(() -> closed.set(true)),
                            context.getBean(CachedProducts.class)::findAll)));
    eventually(() -> progress(node).keys() > 0);

    node.close();

    eventually(closed::get);
    assertThat(database.totalLoads()).isEqualTo(100);
  }

  @Test
  void withCachingOffNeitherSourceIsRead() {
    AtomicInteger opened = new AtomicInteger();
    Supplier<Stream<Long>> keys = () -> Stream.of((long) opened.incrementAndGet());

    ConfigurableApplicationContext node =
        start(
            shop.with("spring.cache.type", "none")
                .bean(
                    StampedeExistingKeys.class,
                    context -> StampedeExistingKeys.of("products", keys))
                .bean(
                    StampedeWarmer.class,
                    context -> StampedeWarmer.<Long>of("products", keys, ids -> {})));

    assertThat(progress(node).state()).isEqualTo(WarmingProgress.State.STOPPED);
    assertThat(opened).hasValue(0);
  }

  @Test
  void aFilterWorksInMemoryEvenIfItsCacheWasUsedBeforeItsBeanExisted() {
    Contexts.inMemory()
        .withConfiguration(AutoConfigurations.of(StampedeManyKeysAutoConfiguration.class))
        .withPropertyValues("stampede.defaults.filter.source-lag=0")
        .withBean(
            StampedeCacheManagerCustomizer.class,
            () -> builder -> builder.cache("products", policy -> policy.filterExpectedKeys(1000)))
        .withBean(CachedProducts.class, () -> new CachedProducts(database))
        .withBean(
            StampedeExistingKeys.class, () -> StampedeExistingKeys.of("products", database::ids))
        .run(
            context -> {
              CachedProducts catalogue = context.getBean(CachedProducts.class);
              AtomicLong absent = new AtomicLong();
              eventually(
                  () ->
                      catalogue.find(absent.decrementAndGet()) == null
                          && !database.loads.containsKey(absent.get()));

              assertThat(catalogue.lookUp(absent.get())).isEmpty();
              assertThat(database.loads).doesNotContainKey(absent.get());
              assertThat(catalogue.find(7)).isNotNull();
              catalogue.create(absent.get());
              assertThat(catalogue.find(absent.get())).isNotNull();
              assertThat(catalogue.offer(-1_000_000)).isNull();
              assertThat(database.loads).containsKey(-1_000_000L);
            });
  }

  @ParameterizedTest
  @CsvSource({
    "warming.cron, 5 * * * *, six fields",
    "warming.batch-size, 10001, from 1 to 10000",
    "filter.false-positive-rate, 0, from 0.000001 to 0.5",
    "filter.expected-keys, 2000000000, is too large"
  })
  void aBadSettingStopsStartUpAndSaysWhatIsAllowed(String property, String value, String message) {
    shop.with("stampede.caches.products." + property, value)
        .bean(
            StampedeExistingKeys.class,
            context -> StampedeExistingKeys.of("products", database::ids));

    assertThatThrownBy(shop::start).hasStackTraceContaining(message);
  }

  @Test
  void twoWarmersOfOneCacheStopStartUp() {
    warming("products", CachedProducts::findAll);
    warming("products", CachedProducts::findAll);

    assertThatThrownBy(shop::start).hasMessageContainingAll("'products' has two", "Stream.concat");
  }

  private ApplicationBuilder warming(String cache, BiConsumer<CachedProducts, List<Long>> loader) {
    return shop.bean(
        StampedeWarmer.class,
        context ->
            StampedeWarmer.<Long>of(
                cache,
                database::ids,
                ids -> loader.accept(context.getBean(CachedProducts.class), ids)));
  }

  private ConfigurableApplicationContext start(ApplicationBuilder described) {
    return resources.add(described.start());
  }

  private static StampedeCache products(ConfigurableApplicationContext node) {
    return node.getBean(StampedeCacheManager.class).getCache("products");
  }

  private static WarmingProgress progress(ConfigurableApplicationContext node) {
    return node.getBean(Warmers.class).progress("products").orElseThrow();
  }

  /** Notes how many keys had been loaded when the application said that it was ready. */
  private final class ReadinessWatch
      implements ApplicationListener<AvailabilityChangeEvent<ReadinessState>> {
    final List<Integer> loadedWhenReady = new ArrayList<>();

    @Override
    public void onApplicationEvent(AvailabilityChangeEvent<ReadinessState> event) {
      if (event.getState() == ReadinessState.ACCEPTING_TRAFFIC) {
        loadedWhenReady.add(database.totalLoads());
      }
    }
  }
}
