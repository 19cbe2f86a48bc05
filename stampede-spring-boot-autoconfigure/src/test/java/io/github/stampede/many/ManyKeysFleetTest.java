package io.github.stampede.many;

import static io.github.stampede.many.EngineNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.warm.Warmers;
import io.github.stampede.internal.warm.WarmingProgress;
import io.github.stampede.many.CachedProducts.Database;
import io.github.stampede.many.CachedProducts.Product;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.context.ConfigurableApplicationContext;

/** Whole applications that share a Redis and a database. */
@Tag("redis")
class ManyKeysFleetTest {
  private static final int NODES = 4;
  private static final int MANY = 100_000;

  @RegisterExtension final Resources resources = new Resources();
  private final String prefix = UUID.randomUUID() + ":";

  @ParameterizedTest
  @EnumSource
  void fourNodesWithOverlappingBatchesLoadEachIdOnce(RedisDeployment topology) {
    Database database = new Database(MANY);
    List<CachedProducts> nodes =
        onEachNode(node -> start(shop(topology, database)).getBean(CachedProducts.class));
    CyclicBarrier together = new CyclicBarrier(NODES);
    int rounds = 10;

    onEachNode(
        node -> {
          for (int round = 0; round < rounds; round++) {
            List<Long> ids = new ArrayList<>(ids(round * 1000 + node * 25, 100));
            Collections.shuffle(ids, new Random(node));
            meet(together);
            assertThat(nodes.get(node).findAll(ids).values())
                .extracting(Product::id)
                .isEqualTo(ids);
          }
          return node;
        });

    assertThat(database.loads).hasSize(rounds * 175);
    assertThat(database.loads.values()).containsOnly(1);
  }

  @ParameterizedTest
  @EnumSource
  void aBatchDoesNotTakeARoundTripForEachId(RedisDeployment topology) {
    CachedProducts catalogue =
        start(shop(topology, new Database(MANY))).getBean(CachedProducts.class);
    catalogue.findAll(ids(0, 100)); // Opens the connections and loads the scripts.

    long oneByOne = repliesDuring(topology, () -> ids(1000, 100).forEach(catalogue::find));
    long ten = repliesDuring(topology, () -> catalogue.findAll(ids(2000, 10)));
    long hundred = repliesDuring(topology, () -> catalogue.findAll(ids(3000, 100)));
    long hits = repliesDuring(topology, () -> catalogue.findAll(ids(3000, 100)));
    System.out.printf(
        "%s: socket writes by Redis: %d for 100 single misses, %d for a batch of 10, %d for 100, %d for 100 hits%n",
        topology, oneByOne, ten, hundred, hits);

    assertThat(oneByOne).as("two round trips a miss, at least").isGreaterThanOrEqualTo(200);
    assertThat(hundred).isLessThan(75);
    assertThat(hits).isLessThan(50);
  }

  @ParameterizedTest
  @EnumSource
  void aOnePercentFilterAnswersMadeUpIdsAndRefusesNoRealOne(RedisDeployment topology) {
    int rows = 20_000;
    Database database = new Database(rows);
    List<ConfigurableApplicationContext> nodes =
        Stream.generate(
                () ->
                    start(
                        shop(topology, database)
                            .with("stampede.caches.products.filter.expected-keys", rows)
                            .with("stampede.caches.products.filter.source-lag", 0)
                            .bean(
                                StampedeExistingKeys.class,
                                context -> StampedeExistingKeys.of("products", database::ids))))
            .limit(2)
            .toList();
    List<CachedProducts> catalogues =
        nodes.stream().map(node -> node.getBean(CachedProducts.class)).toList();
    AtomicLong probe = new AtomicLong();
    eventually(
        () ->
            catalogues.get(0).find(probe.decrementAndGet()) == null
                && !database.loads.containsKey(probe.get()));
    database.loads.clear();

    for (int from = 0; from < MANY; from += 1000) {
      assertThat(catalogues.get(from / 1000 % 2).findAll(ids(rows + from, 1000))).isEmpty();
    }
    int wasted = database.totalLoads();
    System.out.printf("%s: %d loads for %d made-up ids%n", topology, wasted, MANY);

    assertThat(wasted).isLessThanOrEqualTo(1500);
    for (int from = 0; from < rows; from += 1000) {
      assertThat(catalogues.get(from / 1000 % 2).findAll(ids(from, 1000))).hasSize(1000);
    }
    for (long id : ids(rows, 20)) {
      catalogues.get(1).create(id);
      assertThat(catalogues.get(0).find(id)).isNotNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  @Timeout(value = 15, unit = TimeUnit.MINUTES)
  void fourNodesThatStartTogetherShareTheWarmingAndHoldOneBatchEach(RedisDeployment topology) {
    int batchSize = 500;
    Database database = new Database(MANY);
    CyclicBarrier together = new CyclicBarrier(NODES);
    AtomicLong mostAhead = new AtomicLong();

    List<ConfigurableApplicationContext> nodes =
        onEachNode(
            node -> {
              AtomicLong ahead = new AtomicLong();
              Supplier<Stream<Long>> keys =
                  () -> {
                    meet(together);
                    return database
                        .ids()
                        .peek(id -> mostAhead.accumulateAndGet(ahead.incrementAndGet(), Math::max));
                  };
              return start(
                  shop(topology, database)
                      .with("stampede.caches.products.warming.batch-size", batchSize)
                      .with("stampede.caches.products.warming.keys-per-second", 0)
                      .with("stampede.caches.products.warming.readiness-timeout", "10m")
                      .bean(
                          StampedeWarmer.class,
                          context ->
                              StampedeWarmer.<Long>of(
                                  "products",
                                  keys,
                                  ids -> {
                                    context.getBean(CachedProducts.class).findAll(ids);
                                    ahead.addAndGet(-ids.size());
                                  })));
            });

    List<WarmingProgress> runs =
        nodes.stream()
            .map(node -> node.getBean(Warmers.class).progress("products").orElseThrow())
            .toList();
    List<Long> shares = runs.stream().map(WarmingProgress::loaded).toList();
    System.out.printf(
        "%s: the nodes loaded %s keys in %s, at most %d ahead%n",
        topology, shares, runs.get(0).elapsed(), mostAhead.get());
    assertThat(runs).extracting(WarmingProgress::state).containsOnly(WarmingProgress.State.DONE);
    assertThat(database.loads.size()).isEqualTo(MANY);
    assertThat(database.totalLoads()).isEqualTo(MANY);
    assertThat(shares.stream().mapToLong(Long::longValue).sum()).isEqualTo(MANY);
    assertThat(shares).filteredOn(share -> share > 0).hasSizeGreaterThan(1);
    assertThat(mostAhead).hasValue(batchSize);
    for (long id = 0; id < MANY; id += 997) {
      assertThat(nodes.get(0).getBean(CachedProducts.class).find(id).id()).isEqualTo(id);
    }
    assertThat(database.totalLoads()).isEqualTo(MANY);
  }

  private ApplicationBuilder shop(RedisDeployment topology, Database database) {
    return ApplicationBuilder.on(resources.add(topology.connect()), prefix, database);
  }

  private ConfigurableApplicationContext start(ApplicationBuilder shop) {
    return resources.add(shop.start());
  }

  /** A server writes to a socket at least once for each round trip. */
  private static long repliesDuring(RedisDeployment topology, Runnable calls) {
    long before = socketWrites(topology);
    calls.run();
    return socketWrites(topology) - before - topology.primaries().size();
  }

  private static long socketWrites(RedisDeployment topology) {
    return topology.primaries().stream()
        .mapToLong(primary -> Long.parseLong(primary.info("stats").get("total_writes_processed")))
        .sum();
  }

  private static <T> List<T> onEachNode(IntFunction<T> work) {
    return IntStream.range(0, NODES)
        .mapToObj(
            node ->
                CompletableFuture.supplyAsync(
                    () -> work.apply(node), task -> new Thread(task).start()))
        .toList()
        .stream()
        .map(CompletableFuture::join)
        .toList();
  }

  private static void meet(CyclicBarrier barrier) {
    try {
      barrier.await(2, TimeUnit.MINUTES);
    } catch (Exception e) {
      throw new IllegalStateException("A node did not arrive", e);
    }
  }

  private static List<Long> ids(long from, int count) {
    return LongStream.range(from, from + count).boxed().toList();
  }
}
