package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.observe.endpoint.TuningHint;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

class AdviceTest {

  @Test
  void loadsThatTakeHalfTheirTtlAreReportedUntilFasterOnesFollow() {
    run(
        "ttl=2ms",
        (reads, advice) -> {
          for (int i = 0; i < 3; i++) {
            assertThat(advice.get()).isEmpty();
            reads.get("k" + i, AdviceTest::takeTwoMilliseconds);
          }
          assertThat(advice.get())
              .singleElement()
              .satisfies(it -> assertThat(it.id()).isEqualTo("load-near-ttl"))
              .satisfies(it -> assertThat(it.finding()).endsWith("for a TTL of 2 ms."));

          for (int i = 0; i < 62; i++) {
            reads.cacheState().events().filled(400_000, i % 2);
          }
          assertThat(advice.get()).isEmpty();
        });
  }

  @Test
  void aCacheIsNeverHitAfterAThousandReadsOfWhichUnderOnePercentHit() {
    run(
        "ttl=1h",
        (reads, advice) -> {
          for (int i = 0; i < 999; i++) {
            reads.peek("k" + i);
          }
          assertThat(advice.get()).map(TuningHint::id).containsExactly("low-hit-rate");
          reads.get("k", () -> "value");
          assertThat(advice.get()).map(TuningHint::id).containsExactly("low-hit-rate", "never-hit");

          for (int i = 0; i < 11; i++) {
            reads.peek("k");
          }
          assertThat(advice.get()).map(TuningHint::id).containsExactly("low-hit-rate");
        });
  }

  @Test
  void aValueThatCannotBeStoredIsNamedByItsType() {
    run(
        "ttl=1h",
        (reads, advice) -> {
          reads.get("k", Thread::new);
          assertThat(advice.get())
              .singleElement()
              .satisfies(it -> assertThat(it.id()).isEqualTo("unstorable-values"))
              .satisfies(it -> assertThat(it.remedy()).contains("java.lang.Thread"));
        });
  }

  @Test
  void aHotKeyAsksForTheLocalTierWithoutBeingNamed() {
    run(
        "local.enabled=false",
        (reads, advice) -> {
          heat(reads, "alice@example.com");
          assertThat(advice.get())
              .map(TuningHint::id)
              .containsExactly("hot-key-without-local-tier");
          assertThat(advice.get().toString()).contains("local.enabled").doesNotContain("alice");
        });
  }

  @Test
  void aHotKeyWithTheLocalTierNeedsNoAdvice() {
    run(
        "local.enabled=auto",
        (reads, advice) -> {
          heat(reads, "k");
          assertThat(advice.get()).isEmpty();
        });
  }

  @Tag("redis")
  @ParameterizedTest
  @CsvSource({"defaults.clear=scan, 1", "defaults.clear=instant, 0", "layout=spring, 0"})
  @ExtendWith(OutputCaptureExtension.class)
  void aCacheThatIsSweptOftenIsAdvisedOnce(String setting, int times, CapturedOutput log) {
    String name = "c" + UUID.randomUUID();
    Applications.observed(Contexts.on(TestRedis.shared()))
        .withPropertyValues("stampede." + setting)
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache(name);
              IntStream.range(0, 25).parallel().forEach(i -> cache.clear());

              assertThat(context.getBean(ManagerMonitor.class).managers())
                  .flatMap(ObservedManager::caches)
                  .hasSize(1)
                  .flatMap(TuningHint::on)
                  .map(TuningHint::id)
                  .isEqualTo(Collections.nCopies(times, "often-cleared"));
              assertThat(log.getAll().lines())
                  .filteredOn(line -> line.contains("caches[" + name + "].clear=instant"))
                  .hasSize(times);
            });
  }

  /** Dates the reads ahead, so that they do not cool however slow the machine is. */
  static void heat(Reads reads, String text) {
    long later = reads.engine().environment().nanos() + Duration.ofHours(1).toNanos();
    Key key = reads.typedKey(text).key();
    for (int i = 0; i < 1000; i++) {
      reads.cacheState().local().hotKeys().note(key, later, 0.01);
    }
  }

  private static String takeTwoMilliseconds() throws InterruptedException {
    Thread.sleep(2);
    return "value";
  }

  private static void run(String setting, BiConsumer<Reads, Supplier<List<TuningHint>>> test) {
    Applications.observed(Contexts.inMemory())
        .withPropertyValues("stampede.defaults." + setting)
        .run(
            context -> {
              Reads reads = Reads.of(context.getBean(CacheManager.class), "products");
              ObservedCache cache =
                  context.getBean(ManagerMonitor.class).managers().get(0).caches().get(0);
              test.accept(reads, () -> TuningHint.on(cache));
            });
  }
}
