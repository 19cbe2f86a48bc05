package io.github.stampede.internal.observe;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.KeyFilter;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.cache.CacheManager;

/**
 * The counters that depend on time. A real cache's meters are fed by an engine on a manual clock,
 * and each test names every count that is not zero.
 */
class CountersTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final ManualClockEnvironment time = new ManualClockEnvironment();

  @AfterEach
  void endThreads() {
    time.close();
  }

  @Test
  void refreshesAreCountedByCauseAndStaleValuesWithTheirAge() {
    run(
        policy -> policy.ttl(ofSeconds(100)).staleWhileRevalidate(ofSeconds(50)),
        (reads, meters) -> {
          reads.get("k", () -> "first");
          time.advance(ofSeconds(99));
          assertThat(reads.get("k", () -> "early").value()).isEqualTo("early");
          time.advance(ofSeconds(107));
          assertThat(reads.get("k", CountersTest::fail).value()).isEqualTo("early");
          time.advance(ofSeconds(20));
          assertThat(reads.get("k", () -> "late").value()).isEqualTo("late");

          assertThat(meters.counts())
              .isEqualTo(
                  counts(
                      """
                      loads miss success=1, loads early_refresh success=1,
                      loads stale_refresh failure=1, loads stale_refresh success=1, load.duration=4,
                      results origin miss=3, results redis stale=1, stale.age=1,
                      cache.gets hit=1, cache.gets miss=3, cache.puts=3, value.size=3"""));
          assertThat(seconds(meters, "stale.age")).isCloseTo(7, within(0.01));
        });
  }

  @Test
  void aRefreshThatOutlastsItsWindowIsLate() {
    run(
        policy -> policy.ttl(ofSeconds(100)),
        (reads, meters) -> {
          reads.get("k", () -> "first");
          time.advance(ofSeconds(99));
          reads.get("k", () -> after(ofSeconds(2)));

          assertThat(meters.counts())
              .isEqualTo(
                  counts(
                      """
                      loads miss success=1, loads early_refresh success=1, load.duration=2,
                      refreshes.late=1, results origin miss=2,
                      cache.gets miss=2, cache.puts=2, value.size=2"""));
          assertThat(seconds(meters, "load.duration")).isCloseTo(2, within(0.01));
        });
  }

  @Test
  void onlyAHotKeyThatRunsOutIsAHardExpiry() {
    run(
        policy -> policy.ttl(ofSeconds(1)).beta(0),
        (reads, meters) -> {
          reads.get("cold", () -> "value");
          for (int i = 0; i <= 100; i++) {
            reads.get("hot", () -> "value");
          }
          time.advance(ofMillis(1100));
          reads.get("cold", () -> "value");
          reads.get("hot", () -> "value");
          reads.evict("hot");
          reads.get("hot", () -> "value");

          assertThat(meters.counts())
              .isEqualTo(
                  counts(
                      """
                      expiries.hard=1, loads miss success=5, load.duration=5,
                      results origin miss=5, results redis fresh=100, cache.evictions=1,
                      cache.gets hit=100, cache.gets miss=5, cache.puts=5, value.size=5"""));
        });
  }

  @Test
  void aStuckLoadIsTakenOverAndItsFillIsRefused() {
    run(
        policy -> policy.loadTimeout(ofSeconds(5)).maxWaiters(1),
        (reads, meters) -> {
          Gate gate = new Gate();
          CompletableFuture<Answer> stuck = reads.getOnNewThread("k", gate);
          gate.awaitEntered();
          CompletableFuture<Answer> waiter = reads.getOnNewThread("k", () -> "second");
          await().atMost(PATIENCE).until(() -> reads.engine().waiters(reads.cacheState()) == 1);
          assertThatThrownBy(() -> reads.get("k", () -> "third"))
              .isInstanceOf(StampedeOverloadException.class);
          time.advance(ofSeconds(6));
          assertThat(waiter.join().value()).isEqualTo("second");
          assertThat(meters.gauge("loads.running")).isEqualTo(1);
          gate.open();
          stuck.join();

          assertThat(meters.gauge("loads.running")).isZero();
          assertThat(meters.counts())
              .isEqualTo(
                  counts(
                      """
                      loads miss success=1, loads takeover success=1, load.duration=2,
                      loads.stuck=1, fills.refused=1, wait.duration=1,
                      results origin miss=2, results none overload=1,
                      cache.gets miss=3, cache.puts=1, value.size=1"""));
        });
  }

  @Test
  void warmingCountsAsLoadsAndNeverAsReads() {
    run(
        policy -> policy,
        (reads, meters) -> {
          reads.warm("k", () -> "value");
          reads.warm("k", () -> "again");
          assertThatThrownBy(() -> reads.warm("broken", CountersTest::fail))
              .isInstanceOf(LoadFailure.class);

          assertThat(meters.counts())
              .isEqualTo(
                  counts(
                      """
                      loads warming success=1, loads warming failure=1, load.duration=2,
                      cache.puts=1, value.size=1"""));
        });
  }

  @Test
  void eachTierAndEachValueThatIsNotStoredHasItsOwnCount() {
    run(
        policy ->
            policy.local(new Policy.Local(Policy.Local.Mode.ALL, 10, 0, ofSeconds(60), false)),
        (reads, meters) -> {
          reads.put("k", "value");
          reads.get("k", CountersTest::fail);
          reads.get("k", CountersTest::fail);
          reads.get("null", () -> null);
          reads.get("null", CountersTest::fail);
          reads.get("filtered", CountersTest::fail);
          reads.peek("absent");
          reads.get("thread", Thread::currentThread);
          assertThatThrownBy(() -> reads.get("bad", () -> "invalid"))
              .isInstanceOf(LoadFailure.class);
          reads.engine().switches().switchOff("products").join();
          reads.get("k", () -> "direct");

          assertThat(meters.counts())
              .isEqualTo(
                  counts(
                      """
                      results redis fresh=1, results local fresh=1, results local negative=1,
                      results filter negative=1, results none miss=1, results origin miss=2,
                      results origin error=1, results origin bypass=1,
                      values.unstorable=1, values.rejected=1,
                      loads miss success=3, loads bypass success=1, load.duration=4,
                      cache.gets hit=4, cache.gets miss=5, cache.puts=2, value.size=2"""));
        });
  }

  private interface Scenario {
    void play(Reads reads, Readings meters) throws Exception;
  }

  private void run(UnaryOperator<PolicyBuilder> policy, Scenario scenario) {
    Applications.metered(Contexts.inMemory())
        .run(
            context -> {
              Reads real = Reads.of(context.getBean(CacheManager.class), "products");
              Store store = new MemoryStore(time, ofSeconds(30));
              Engine engine = new Engine(store, new BinaryEntryStore(store), time, ofSeconds(5));
              CacheDefinition settings =
                  new CacheDefinition("products", policy.apply(Policy.builder().jitter(0)).build())
                      .withValidator(value -> !value.equals("invalid"))
                      .with(new OneKeyMissing())
                      .with(real.cacheState().events());
              Reads reads = new Reads(engine, engine.cacheState(settings), real.codec());
              // A miss just after connecting is put down to evictions that were not heard.
              time.advance(ofSeconds(10));
              scenario.play(reads, new Readings(context.getBean(MeterRegistry.class), "products"));
            });
  }

  private String after(Duration loadTime) {
    time.advance(loadTime);
    return "value";
  }

  private static String fail() throws IOException {
    throw new IOException("The database is down");
  }

  private static double seconds(Readings meters, String name) {
    Timer timer = meters.registry().get("stampede." + name).timer();
    return timer.totalTime(TimeUnit.SECONDS);
  }

  private static Map<String, Long> counts(String text) {
    Map<String, Long> counts = new TreeMap<>();
    for (String count : List.of(text.split(",\\s+", -1))) {
      int equals = count.indexOf('=');
      counts.put(count.substring(0, equals), Long.valueOf(count.substring(equals + 1)));
    }
    return counts;
  }

  private static final class OneKeyMissing implements KeyFilter {
    @Override
    public CompletableFuture<Boolean> mightExist(Key key) {
      return CompletableFuture.completedFuture(!key.text().equals("filtered"));
    }
  }
}
