package io.github.stampede.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.INTEGER;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class SystemEnvironmentTest {
  @Test
  void aShortTaskDoesNotQueueBehindBlockedLoaders() {
    CompletableFuture<Boolean> release = new CompletableFuture<>();
    AtomicInteger begun = new AtomicInteger();
    try (SystemEnvironment environment = new SystemEnvironment(getClass().getClassLoader())) {
      try {
        for (int i = 0; i < 4000; i++) {
          environment.executeLoad(
              () -> {
                begun.incrementAndGet();
                release.join();
              });
        }

        assertThat(CompletableFuture.supplyAsync(begun::get, environment::execute))
            .succeedsWithin(Duration.ofMinutes(1), INTEGER)
            .isLessThan(3500);
      } finally {
        release.complete(true);
      }
    }
  }

  @Test
  void aTimerThatFailsIsLoggedAndTheNextStillRuns(CapturedOutput log) {
    try (SystemEnvironment environment = new SystemEnvironment(getClass().getClassLoader())) {
      CompletableFuture<Boolean> next = new CompletableFuture<>();

      environment.schedule(
          0,
          () -> {
            throw new IllegalStateException("broken timer");
          });
      environment.schedule(0, () -> next.complete(true));

      assertThat(next).succeedsWithin(Duration.ofMinutes(1));
      assertThat(log).contains("A cache task failed unexpectedly", "broken timer");
    }
  }
}
