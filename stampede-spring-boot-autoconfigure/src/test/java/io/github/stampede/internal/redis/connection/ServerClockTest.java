package io.github.stampede.internal.redis.connection;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServerClockTest {
  private static final long MILLI = 1_000_000;

  private final ServerClock clock = new ServerClock();

  @Test
  void aSlowSampleDoesNotSpoilAQuickOne() {
    sample(0, 100, 1);
    sample(0, 300, 400);

    assertThat(clock.epoch()).isBetween(-2 * MILLI, 0L);
    assertThat(clock.microsAt(1000 * MILLI)).isBetween(998_000L, 1_000_000L);
    assertThat(clock.nodeTimeOf(500_000)).isBetween(500 * MILLI, 502 * MILLI);
  }

  @ParameterizedTest
  @ValueSource(longs = {-3_600_000, -10, 10, 3_600_000})
  void aClockThatWasSetIsFollowedAtTheNextSample(long stepMillis) {
    sample(0, 4_000_000, 1);
    sample(stepMillis, 4_000_200, 1);

    assertThat(clock.epoch()).isBetween((-stepMillis - 2) * MILLI, -stepMillis * MILLI);
  }

  @Test
  void theEpochStaysEarlyWhileTheClocksDrift() {
    for (long millis = 0; millis < 1_000_000; millis += 200) {
      long serverMicros = millis * 1000 + millis * 2 / 5;
      clock.sample(millis * MILLI - MILLI, serverMicros, millis * MILLI + MILLI);

      assertThat(clock.epoch() + serverMicros * 1000)
          .isBetween((millis - 2) * MILLI, millis * MILLI);
    }
  }

  /** The server reads its clock half way through the round trip. */
  private void sample(long serverAheadMillis, long sentMillis, long tripMillis) {
    clock.sample(
        sentMillis * MILLI,
        (sentMillis + serverAheadMillis) * 1000 + tripMillis * 500,
        (sentMillis + tripMillis) * MILLI);
  }
}
