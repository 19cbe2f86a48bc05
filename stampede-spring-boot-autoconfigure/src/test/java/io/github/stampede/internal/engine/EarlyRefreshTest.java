package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EarlyRefreshTest {
  private static final Duration TTL = Duration.ofSeconds(2);

  private final ManualEnvironment time = new ManualEnvironment();
  private int loads;
  private int running;
  private int mostAtOnce;

  @ParameterizedTest
  @CsvSource({"200000, OFF", "100000, OFF", "500, OFF", "200000, ALL", "200000, HOT"})
  void aHotKeyIsRefreshedBeforeItExpiresByOneLoadAtATime(long loadMicros, Policy.Local.Mode local) {
    PolicyBuilder policy =
        Policy.builder()
            .ttl(TTL)
            .local(new Policy.Local(local, 100, 0, Duration.ofMinutes(1), false));

    int waited =
        callAThousandTimesASecond(
            policy, TestNode.inBackground(counted(Duration.ofNanos(1000 * loadMicros))));

    assertThat(waited).isZero();
    assertThat(mostAtOnce).isOne();
    assertThat(loads).isBetween(20, 2 * 20);
  }

  @Test
  void withoutEarlyRefreshTheSameKeyFallsOffACliffAtEveryExpiry() {
    int waited =
        callAThousandTimesASecond(
            Policy.builder().ttl(TTL).beta(0),
            TestNode.inBackground(counted(Duration.ofMillis(200))));

    assertThat(waited).isGreaterThan(15 * 190);
  }

  @Test
  void whenCallersRefreshOnlyTheRefreshingCallerWaits() {
    int waited =
        callAThousandTimesASecond(Policy.builder().ttl(TTL), counted(Duration.ofMillis(200)));

    assertThat(waited).isEqualTo(loads - 1).isGreaterThan(19);
  }

  @Test
  void aLoaderSlowerThanItsTtlDoesNotRefreshWithoutPause() {
    callAThousandTimesASecond(
        Policy.builder().ttl(TTL).jitter(0).staleWhileRevalidate(Duration.ofMinutes(1)),
        TestNode.inBackground(counted(Duration.ofSeconds(3))));

    assertThat(loads).isBetween(10, 11); // A load, then half a TTL of rest.
  }

  /** Runs for twenty TTLs on four nodes after the first load, and counts the calls that waited. */
  private int callAThousandTimesASecond(PolicyBuilder policy, Origin origin) {
    List<TestNode> nodes = Stream.generate(() -> time.node(policy)).limit(4).toList();
    CompletableFuture<Answer> first = nodes.get(0).ask("hot", origin);
    while (!first.isDone()) {
      time.pass(Duration.ofMillis(1));
    }
    int waited = 0;
    for (int call = 0; call < 20 * TTL.toMillis(); call++) {
      waited += nodes.get(call % 4).ask("hot", origin).isDone() ? 0 : 1;
      time.pass(Duration.ofMillis(1));
    }
    return waited;
  }

  private Origin counted(Duration loadTime) {
    Origin origin = time.taking(loadTime, () -> "running " + running--);
    return (typedKeys, loadStack) -> {
      loads++;
      mostAtOnce = Math.max(mostAtOnce, ++running);
      return origin.load(typedKeys, loadStack);
    };
  }
}
