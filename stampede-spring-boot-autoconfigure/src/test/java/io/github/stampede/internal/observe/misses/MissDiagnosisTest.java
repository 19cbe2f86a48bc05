package io.github.stampede.internal.observe.misses;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.engine.MissOutcome;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MissDiagnosisTest {
  private static final Duration TTL = Duration.ofMinutes(1);

  private long now;
  private long hits;
  private long reads;
  private final MissDiagnosis diagnosis = new MissDiagnosis(() -> now, () -> hits, () -> reads);

  @Test
  void anEntryThatIsGoneHasExpiredOnlyIfItsTtlHasPassed() {
    load("c", 1);
    pass(TTL.dividedBy(2));
    load("c", 1);
    pass(TTL);
    load("c", 1);

    assertThat(List.of(MissCause.NEW_KEY, MissCause.EVICTED, MissCause.EXPIRED))
        .allSatisfy(cause -> assertThat(diagnosis.count(cause)).isOne());
  }

  @Test
  void aClearExplainsOneMissOfEachKeyOfItsOwnTenant() {
    List<String> tenants = List.of(TenantScope.of("c", "a"), TenantScope.of("c", "b"));
    tenants.forEach(tenant -> load(tenant, 1));
    diagnosis.cleared(tenants.get(0));
    pass(TTL);
    tenants.forEach(tenant -> load(tenant, 1));
    pass(TTL);
    tenants.forEach(tenant -> load(tenant, 1));

    assertThat(diagnosis.count(MissCause.CLEARED)).isOne();
    assertThat(diagnosis.count(MissCause.EXPIRED)).isEqualTo(3);
  }

  @Test
  void theFirstMissesOfKeysThatRepeatAreNotTheMainCause() {
    IntStream.range(0, 100).forEach(key -> load("c", key));
    diagnosis.cleared("c");
    IntStream.range(0, 70).forEach(key -> load("c", key));

    assertThat(diagnosis.recent().orElseThrow().causes())
        .containsExactly(
            new MissDiagnosis.Share(MissCause.CLEARED, 70),
            new MissDiagnosis.Share(MissCause.NEW_KEY, 30));
  }

  @Test
  void clearsAreFoundAmongFarMoreKeysThanAreRemembered() {
    int keys = 20 * KnownKeys.MOST_KEYS;
    for (int round = 0; round < 3; round++) {
      IntStream.range(0, keys).forEach(key -> load("c", key));
      diagnosis.cleared("c");
    }

    assertThat(diagnosis.count(MissCause.CLEARED)).isBetween(keys * 19L / 10, keys * 21L / 10);
  }

  @Test
  void keysThatNeverRepeatStayNewHoweverOftenTheCacheIsCleared() {
    int keys = 5 * KnownKeys.MOST_KEYS;
    for (int key = 0; key < keys; key++) {
      load("c", key);
      diagnosis.cleared("c");
    }

    assertThat(diagnosis.count(MissCause.NEW_KEY)).isEqualTo(keys);
  }

  @Test
  void onlyTheLastTenMinutesAreJudged() {
    IntStream.range(0, 50).forEach(key -> load("c", key));
    pass(Duration.ofMinutes(6));
    diagnosis.missed(new Key("c", "empty"), MissOutcome.UNLESS);
    hits += 9;
    reads += 10;
    pass(Duration.ofMinutes(6));

    assertThat(diagnosis.recent())
        .contains(
            new MissDiagnosis.Recent(9, 10, List.of(new MissDiagnosis.Share(MissCause.UNLESS, 1))));
    pass(Duration.ofMinutes(6));
    assertThat(diagnosis.recent()).isEmpty();
  }

  private void load(String cache, int id) {
    Key key = new Key(cache, Integer.toString(id));
    diagnosis.missed(key, MissOutcome.STORABLE);
    diagnosis.stored(key, TTL.toMillis());
    reads++;
  }

  private void pass(Duration time) {
    now += time.toNanos();
  }
}
