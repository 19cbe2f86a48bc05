package io.github.stampede.internal.redis.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.function.LongPredicate;
import org.junit.jupiter.api.Test;

class ActivityTest {
  private static final long TICK = Duration.ofMillis(25).toNanos();

  private long now = System.nanoTime() + Duration.ofHours(1).toNanos();
  private long checkedAt = now;
  private final Activity activity = new Activity(() -> now);

  @Test
  void anIdleNodeChecksFourTimesAMinuteHoweverManyPrimariesThereAre() {
    assertThat(checksIn(Duration.ofMinutes(1), 1, () -> {})).isEqualTo(4);
    assertThat(checksIn(Duration.ofMinutes(10), 10, () -> {}) * 10).isEqualTo(40);
  }

  @Test
  void aBusyNodeChecksEvery400Milliseconds() {
    assertThat(checksIn(Duration.ofSeconds(10), 10, activity::note)).isEqualTo(25);
  }

  @Test
  void requestsAloneNeedAHeartbeatEachSecondAndCopiesOneEvery400Milliseconds() {
    Duration time = Duration.ofSeconds(10);

    assertThat(checksIn(time, 1, activity::note, activity::isHeartbeatDue)).isEqualTo(10);
    activity.noteFor(2 * time.toNanos());
    assertThat(checksIn(time, 1, () -> {}, activity::isHeartbeatDue)).isEqualTo(25);
  }

  @Test
  void theFirstUseAfterAPauseIsCheckedAtTheNextTickAndOnlyOnce() {
    checksIn(Duration.ofSeconds(5), 1, () -> {});
    activity.note();

    assertThat(checksIn(Duration.ofNanos(TICK), 1, () -> {})).isOne();
    assertThat(checksIn(Duration.ofSeconds(10), 1, () -> {})).isZero();
  }

  @Test
  void localCopiesKeepANodeBusyUntilTheLongestLivedHasExpired() {
    activity.noteFor(Duration.ofSeconds(4).toNanos());
    activity.noteFor(Duration.ofSeconds(1).toNanos());

    assertThat(checksIn(Duration.ofSeconds(4), 1, () -> {})).isEqualTo(10);
    assertThat(checksIn(Duration.ofSeconds(10), 1, () -> {})).isZero();
  }

  private int checksIn(Duration time, int primaries, Runnable atEachTick) {
    return checksIn(time, primaries, atEachTick, activity::isDue);
  }

  private int checksIn(Duration time, int primaries, Runnable atEachTick, LongPredicate isDue) {
    int checks = 0;
    for (long ticks = time.toNanos() / TICK; ticks > 0; ticks--) {
      now += TICK;
      atEachTick.run();
      activity.tick(now, primaries);
      if (isDue.test(checkedAt)) {
        checkedAt = now;
        checks++;
      }
    }
    return checks;
  }
}
