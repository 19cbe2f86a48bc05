package io.github.stampede.sample.demo;

import static io.github.stampede.sample.Eventually.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class RunTest {
  @Test
  void aSideThatHangsSlowsNeitherItsOwnCallsNorTheOtherSide() {
    int rate = 2 * Callers.THREADS;
    CompletableFuture<String> stuck = new CompletableFuture<>();
    CountingSide hanging = new CountingSide(stuck);
    CountingSide quick = new CountingSide(CompletableFuture.completedFuture("answer"));

    Run run =
        Run.start(
            new Load(rate, 10, 180, "k", SpringSetup.DEFAULT),
            hanging,
            quick,
            new Conditions(Optional.empty()));
    try {
      eventually().until(() -> run.report().stampede().answered() >= rate);

      assertThat(run.report().spring().answered()).isZero();
      assertThat(run.report().spring().waiting()).isGreaterThanOrEqualTo(rate);
      assertThat(hanging.queries()).isLessThanOrEqualTo(Callers.THREADS);
    } finally {
      run.stop();
      stuck.complete("late");
    }
    eventually().until(() -> run.phase() == Run.Phase.ENDED);
  }

  @Test
  void latencyCountsFromWhenACallWasDue() {
    Callers callers =
        new Callers("test", new CountingSide(CompletableFuture.completedFuture("answer")), "k");
    callers.call(System.nanoTime() - SECONDS.toNanos(500));

    eventually().until(callers::isIdle);

    assertThat(callers.stop().p99Millis()).isGreaterThanOrEqualTo(500_000);
  }

  @Test
  void aCallThatOutlastsTheRunFailsOnceAndCountsInTheLatency() {
    CompletableFuture<String> stuck = new CompletableFuture<>();
    CountingSide hanging = new CountingSide(stuck);
    Callers callers = new Callers("test", hanging, "k");
    callers.call(System.nanoTime() - SECONDS.toNanos(500));
    eventually().until(() -> hanging.queries() == 1);

    callers.stop();
    stuck.complete("late");
    eventually().until(callers::hasStopped);

    Tally tally = callers.endSecond();
    assertThat(tally.failures())
        .containsExactly(new Tally.Failures(Failure.UNFINISHED.reason(), 1));
    assertThat(tally.answered()).isZero();
    assertThat(tally.waiting()).isZero();
    assertThat(tally.p99Millis()).isGreaterThanOrEqualTo(500_000);
  }

  private static final class CountingSide implements Side {
    private final CompletableFuture<String> answer;
    private final AtomicLong reads = new AtomicLong();

    CountingSide(CompletableFuture<String> answer) {
      this.answer = answer;
    }

    @Override
    public String read(String key) {
      reads.incrementAndGet();
      return answer.join();
    }

    @Override
    public void expire(String key) {}

    @Override
    public long queries() {
      return reads.get();
    }
  }
}
