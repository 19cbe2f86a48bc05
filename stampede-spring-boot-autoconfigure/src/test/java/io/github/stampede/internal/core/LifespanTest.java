package io.github.stampede.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifespanTest {
  private static final Duration TTL = Duration.ofSeconds(20);
  private static final int EXPIRIES = 20_000;

  private final SplittableRandom random = new SplittableRandom(1);

  @ParameterizedTest
  @ValueSource(doubles = {0.001, 0.05, 0.11, 0.13, 0.2, 0.3, 0.4, 0.499})
  void atTwentyReadsPerDeltaARefreshEndsInTimeIn999Of1000Expiries(double loadShareOfTtl) {
    Policy policy = Policy.builder().ttl(TTL).build();
    long load = (long) (TTL.toNanos() * loadShareOfTtl);

    long cliffs =
        IntStream.range(0, EXPIRIES).filter(i -> !isRefreshedInTime(policy, load)).count();

    assertThat(cliffs).isLessThanOrEqualTo(EXPIRIES / 1000);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.001, 0.2, 0.5, 0.7, 2})
  void noRefreshStartsInTheFirstQuarterOfTheTtlOrAtAllWithABetaOfZero(double loadShareOfTtl) {
    Lifespan lifespan = Lifespan.of(0, TTL.toMillis(), (long) (TTL.toNanos() * loadShareOfTtl));

    assertThat(
            lifespan.at(
                TTL.toNanos() / 4 - 1, Policy.builder().beta(100).build(), Double.MIN_VALUE))
        .isEqualTo(Freshness.FRESH);
    assertThat(lifespan.at(TTL.toNanos() - 1, Policy.builder().beta(0).build(), Double.MIN_VALUE))
        .isEqualTo(Freshness.FRESH);
  }

  /** Plays reads that arrive at random against one value, until it is too late to replace it. */
  private boolean isRefreshedInTime(Policy policy, long load) {
    Lifespan lifespan =
        Lifespan.of(0, policy.jitteredTtlMillis("value", null, random.nextDouble()), load);
    double meanGap = Math.max(load, TTL.toNanos() / 20) / 20.0;
    for (long now = 0;
        now + load < lifespan.ttl();
        now += (long) (meanGap * random.nextExponential())) {
      if (lifespan.at(now, policy, 1 - random.nextDouble()) == Freshness.DUE) {
        return true;
      }
    }
    return false;
  }
}
