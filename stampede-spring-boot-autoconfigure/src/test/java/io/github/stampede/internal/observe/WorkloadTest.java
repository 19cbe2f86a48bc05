package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.testbed.TestRedis;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Mono;

/** Runs annotated methods on Redis, and holds the meters against a ledger kept beside them. */
@Tag("redis")
class WorkloadTest {
  private static final int KEYS = 12;
  private static final int NULL_KEY = 0;
  private static final int FAILING_KEY = 1;
  private static final int HERD_KEY = 100;

  private final Ledger ledger = new Ledger();
  private final CountDownLatch herdMayLoad = new CountDownLatch(1);
  private final ApplicationContextRunner node =
      Applications.metered(Contexts.on(TestRedis.shared()))
          .withBean(Products.class, () -> new Products(ledger, herdMayLoad))
          .withPropertyValues(
              "stampede.defaults.beta=0",
              "stampede.defaults.ttl=1h",
              "stampede.defaults.null-ttl=1h",
              "stampede.defaults.lease=2m",
              "stampede.defaults.load-timeout=2m");

  @Test
  void everyCounterEqualsTheLedgerForEveryStyleOfCall() {
    node.run(
        context -> {
          Products products = context.getBean(Products.class);
          Set<Integer> stored = new HashSet<>();
          Random random = new Random(6);
          for (int step = 0; step < 600; step++) {
            int id = random.nextInt(KEYS);
            switch (random.nextInt(9)) {
              case 0, 1 -> {
                products.evict(id);
                stored.remove(id);
                ledger.add("cache.evictions");
              }
              case 2 -> put(products, Math.max(2, id), stored);
              case 3 -> readMany(products, List.of(2 + id % 5, 7 + id % 5), stored);
              case 4 -> read(id, stored, () -> products.plain(id));
              case 5 -> read(id, stored, () -> Mono.fromFuture(products.future(id)).block());
              case 6 -> read(id, stored, () -> products.mono(id).block());
              default -> read(id, stored, () -> products.find(id));
            }
          }

          assertThat(ledger.counts).hasSize(12);
          assertThat(meters(context, "products").counts()).isEqualTo(ledger.counts);
          assertThat(meters(context, "products").explainedMisses())
              .isEqualTo(ledger.counts.get("cache.gets miss"));
        });
  }

  @Test
  void aHerdOnTwoNodesIsOneLoadAndTheRestAreSaved() {
    node.run(
        first ->
            node.run(
                second -> {
                  List<ApplicationContext> nodes = List.of(first, second);
                  List<Readings> meters = nodes.stream().map(it -> meters(it, "products")).toList();
                  List<CompletableFuture<String>> herd = new ArrayList<>();
                  for (int i = 0; i < 20; i++) {
                    Products products = nodes.get(i % 2).getBean(Products.class);
                    herd.add(onNewThread(() -> products.find(HERD_KEY)));
                  }
                  await()
                      .atMost(Duration.ofMinutes(1))
                      .until(
                          () -> meters.stream().mapToLong(it -> it.gauge("waiters")).sum() == 19);
                  herdMayLoad.countDown();
                  herd.forEach(CompletableFuture::join);

                  ledger.add("results origin miss", "cache.puts", "value.size", "cache.gets miss");
                  for (int i = 0; i < 19; i++) {
                    ledger.add(
                        "results flight miss", "loads.saved", "wait.duration", "cache.gets miss");
                  }
                  Map<String, Long> fleet = new HashMap<>();
                  meters.forEach(
                      it -> it.counts().forEach((name, n) -> fleet.merge(name, n, Long::sum)));
                  assertThat(fleet)
                      .isEqualTo(ledger.counts)
                      .containsEntry("loads miss success", 1L);
                }));
  }

  @Test
  void noEventIsLostOrCountedTwiceWhenReadsRaceEvictions() {
    node.run(
        context -> {
          Products products = context.getBean(Products.class);
          IntStream.range(0, 8)
              .mapToObj(seed -> onNewThread(() -> race(products, new Random(seed))))
              .toList()
              .forEach(CompletableFuture::join);

          Readings meters = meters(context, "products");
          for (String name :
              List.of(
                  "loads miss success",
                  "loads miss failure",
                  "load.duration",
                  "cache.evictions",
                  "results origin error")) {
            assertThat(meters.count(name)).as(name).isPositive().isEqualTo(ledger.counts.get(name));
          }
          long loads = ledger.counts.get("loads miss success");
          assertThat(meters.count("results origin miss")).isEqualTo(loads);
          assertThat(meters.count("cache.puts") + meters.count("fills.refused")).isEqualTo(loads);
          assertThat(meters.count("cache.gets hit") + meters.count("cache.gets miss"))
              .isEqualTo(ledger.counts.get("reads"));
        });
  }

  @Test
  void aMethodWithTwoCachesCountsOneReadInEachThatItAsks() {
    node.run(
        context -> {
          Products products = context.getBean(Products.class);
          products.twice(5);
          products.twice(5);
          products.evict(5);
          products.twice(5);

          assertThat(meters(context, "products").counts())
              .containsEntry("cache.gets hit", 1L)
              .containsEntry("cache.gets miss", 2L);
          assertThat(meters(context, "spare").counts())
              .containsEntry("cache.gets hit", 1L)
              .containsEntry("cache.gets miss", 1L);
        });
  }

  private void read(int id, Set<Integer> stored, Supplier<String> call) {
    if (id == FAILING_KEY) {
      assertThatIllegalStateException().isThrownBy(call::get);
      ledger.add("cache.gets miss", "results origin error");
    } else {
      assertThat(call.get()).isEqualTo(Products.valueOf(id));
      expectRead(id, stored);
    }
  }

  private void readMany(Products products, List<Integer> ids, Set<Integer> stored) {
    assertThat(products.findAll(ids)).containsOnlyKeys(ids);
    ids.forEach(id -> expectRead(id, stored));
  }

  private void expectRead(int id, Set<Integer> stored) {
    if (stored.add(id)) {
      ledger.add("cache.gets miss", "results origin miss", "cache.puts", "value.size");
    } else {
      ledger.add(
          "cache.gets hit", id == NULL_KEY ? "results redis negative" : "results redis fresh");
    }
  }

  private void put(Products products, int id, Set<Integer> stored) {
    products.put(id);
    stored.add(id);
    ledger.add("cache.puts", "value.size");
  }

  private String race(Products products, Random random) {
    for (int step = 0; step < 200; step++) {
      int id = random.nextInt(4);
      if (random.nextInt(3) == 0) {
        products.evict(id);
        ledger.add("cache.evictions");
      } else if (id == FAILING_KEY) {
        assertThatIllegalStateException().isThrownBy(() -> products.find(id));
        ledger.add("reads", "results origin error");
      } else {
        products.find(id);
        ledger.add("reads");
      }
    }
    return "done";
  }

  private static CompletableFuture<String> onNewThread(Supplier<String> call) {
    return CompletableFuture.supplyAsync(call, task -> new Thread(task).start());
  }

  private static Readings meters(ApplicationContext context, String cache) {
    return new Readings(context.getBean(MeterRegistry.class), cache);
  }

  private static final class Ledger {
    final Map<String, Long> counts = new ConcurrentHashMap<>();

    void add(String... names) {
      for (String name : names) {
        counts.merge(name, 1L, Long::sum);
      }
    }
  }

  static class Products {
    private final Ledger ledger;
    private final CountDownLatch herdMayLoad;

    Products(Ledger ledger, CountDownLatch herdMayLoad) {
      this.ledger = ledger;
      this.herdMayLoad = herdMayLoad;
    }

    static String valueOf(int id) {
      return id == NULL_KEY ? null : "product " + id;
    }

    @StampedeCacheable("products")
    public String find(int id) {
      return load(id);
    }

    @Cacheable("products")
    public String plain(int id) {
      return load(id);
    }

    @Cacheable({"products", "spare"})
    public String twice(int id) {
      return load(id);
    }

    @StampedeCacheable("products")
    public CompletableFuture<String> future(int id) {
      return CompletableFuture.supplyAsync(() -> load(id));
    }

    @Cacheable("products")
    public Mono<String> mono(int id) {
      return Mono.fromSupplier(() -> load(id));
    }

    @StampedeBatchCacheable("products")
    public Map<Integer, String> findAll(Collection<Integer> ids) {
      ledger.add("loads miss success", "load.duration");
      Map<Integer, String> found = new HashMap<>();
      ids.forEach(id -> found.put(id, valueOf(id)));
      return found;
    }

    @CachePut("products")
    public String put(int id) {
      return valueOf(id);
    }

    @CacheEvict("products")
    public void evict(int id) {}

    private String load(int id) {
      ledger.add("load.duration", id == FAILING_KEY ? "loads miss failure" : "loads miss success");
      if (id == FAILING_KEY) {
        throw new IllegalStateException("The database is down");
      }
      if (id == HERD_KEY) {
        await().atMost(Duration.ofMinutes(2)).until(() -> herdMayLoad.getCount() == 0);
      }
      return valueOf(id);
    }
  }
}
