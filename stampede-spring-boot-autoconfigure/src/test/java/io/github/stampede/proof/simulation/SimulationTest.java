package io.github.stampede.proof.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Quiet.class)
class SimulationTest {

  @Test
  @Timeout(value = 1, unit = TimeUnit.DAYS) // The range is the user's, and each seed is bounded.
  void everyScheduleKeepsTheGuarantees() {
    assertThat(Seeds.run(System.getProperty("stampede.proof.seeds", "0..599")))
        .as("failing seeds, each of which -Dstampede.proof.seeds=<seed> replays with a trace")
        .isEmpty();
  }

  @Test
  void aSeedReplaysToTheNanosecond() {
    for (long seed = 0; seed < 25; seed++) {
      List<String> first = traceOf(seed);
      assertThat(traceOf(seed)).as("seed %d", seed).isEqualTo(first);
    }
    assertThat(traceOf(0)).isNotEqualTo(traceOf(1));
  }

  @Test
  void tracingAScheduleDoesNotChangeIt() {
    for (long seed = 0; seed < 10; seed++) {
      Simulation traced = new Simulation(seed, line -> {});
      Simulation plain = new Simulation(seed, null);
      traced.run();
      plain.run();
      assertThat(traced.history()).isNotEmpty().isEqualTo(plain.history());
    }
  }

  private static List<String> traceOf(long seed) {
    List<String> lines = new ArrayList<>();
    new Simulation(seed, lines::add).run();
    return lines;
  }
}
