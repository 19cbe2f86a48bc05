package io.github.stampede.internal.audit;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.observe.ManualClockEnvironment;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The audit's timing, on a clock that only the test moves. */
class AuditorTest {
  private static final Codec CODEC =
      Codecs.json(AuditorTest.class.getClassLoader(), List.of(), 1000).untyped();

  private final ManualClockEnvironment time = new ManualClockEnvironment();
  private final MemoryStore store = new MemoryStore(time, ofSeconds(30));
  private final Engine engine = new Engine(store, new BinaryEntryStore(store), time, ofSeconds(5));
  private final Policy policy =
      Policy.builder().ttl(ofSeconds(100)).jitter(0).staleWhileRevalidate(ofSeconds(100)).build();
  private final CacheState cache = engine.cacheState(new CacheDefinition("rows", policy));
  private final Auditor auditor = auditing(1);
  private final List<Long> loadTimes = new CopyOnWriteArrayList<>();
  private final Origin origin =
      (keys, loadStack) -> {
        loadTimes.add(time.nanos());
        return CompletableFuture.completedFuture(List.of(new Loaded.Value("new")));
      };

  @AfterEach
  void stop() {
    time.close();
  }

  @Test
  void anEntryIsStaleOnlyAfterTheDelayAndHasItsAge() {
    put(1, "old");
    pass(ofSeconds(20));
    audit(1);
    pass(ofMillis(4900));
    assertThat(loadTimes).hasSize(1);
    pass(ofSeconds(1));
    assertThat(auditor.findings().latest())
        .singleElement()
        .satisfies(stale -> assertThat(stale.age()).isBetween(ofSeconds(25), ofSeconds(26)));
    assertThat(engine.stored(cache, key(1))).isNull();
  }

  @Test
  void aWriteWithinTheDelayRaisesNoAlarmEvenIfItStoresTheSameValue() {
    put(1, "old");
    audit(1);
    pass(ofSeconds(4));
    put(1, "old");
    pass(ofSeconds(10));
    assertOnlyInconclusive();
  }

  @Test
  void anEntryThatEntersItsStaleWindowRaisesNoAlarm() {
    put(1, "old");
    pass(ofSeconds(98));
    audit(1);
    pass(ofSeconds(10));
    assertOnlyInconclusive();
  }

  @Test
  void onlyFreshHitsArePickedAndByTheShare() {
    Answer hit = new Answer("old", Answer.Source.STORE, 0, null);
    assertThat(auditing(0.91).picks(key(1), hit)).isTrue();
    assertThat(auditing(0.89).picks(key(1), hit)).isFalse();
    assertThat(auditor.picks(key(1), new Answer("old", Answer.Source.STORE, 1, null))).isFalse();
    assertThat(auditor.picks(key(1), new Answer("old", Answer.Source.LOADED, 0, null))).isFalse();
  }

  @Test
  void loadsKeepToTheRateAndSuspectsAndReportsAreBounded() {
    for (int id = 0; id < 100; id++) {
      put(id, "old");
      audit(id);
      audit(id);
    }
    pass(ofSeconds(40));
    assertThat(auditor.findings().count(AuditResult.STALE)).isEqualTo(Auditor.MOST_OPEN);
    assertThat(auditor.findings().latest()).hasSize(20);
    assertThat(loadTimes).hasSize(Auditor.MOST_OPEN * Audit.LOADS);
    for (int i = 1; i < loadTimes.size(); i++) {
      assertThat(Duration.ofNanos(loadTimes.get(i) - loadTimes.get(i - 1)))
          .isGreaterThanOrEqualTo(ofMillis(100));
    }
    audit(99);
    pass(ofSeconds(6));
    assertThat(auditor.findings().count(AuditResult.STALE)).isEqualTo(Auditor.MOST_OPEN + 1);
  }

  @Test
  void aShareAboveOneIsRefusedInCodeToo() {
    assertThatThrownBy(() -> StampedeCacheManager.builder().cache("rows", rows -> rows.audit(5)))
        .hasMessageContainingAll("audit", "from 0 to 1");
  }

  private void assertOnlyInconclusive() {
    assertThat(auditor.findings().count(AuditResult.INCONCLUSIVE)).isOne();
    assertThat(auditor.findings().latest()).isEmpty();
    assertThat(engine.stored(cache, key(1))).isNotNull();
  }

  /** Moves the clock in steps, and lets the threads finish at each. */
  private void pass(Duration duration) {
    for (long left = duration.toMillis(); left > 0; left -= 50) {
      time.awaitIdle();
      time.advance(ofMillis(50));
    }
    time.awaitIdle();
  }

  private Auditor auditing(double share) {
    return new Auditor("rows", new AuditSettings(share, ofSeconds(5), 10), engine);
  }

  private void put(int id, String value) {
    engine.writes().put(cache, key(id), new Loaded.Value(value)).join();
  }

  private void audit(int id) {
    auditor.start(
        "find",
        Request.get(cache, origin).auditing(origin),
        List.of(new EngineEntry(engine, cache, policy, key(id), false)));
  }

  private static TypedKey key(int id) {
    return new TypedKey(Key.of("rows", Integer.toString(id)), CODEC);
  }
}
