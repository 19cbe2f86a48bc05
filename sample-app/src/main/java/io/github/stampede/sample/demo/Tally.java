package io.github.stampede.sample.demo;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one side has done in a run, as of the last whole second or the run's end.
 *
 * @param failures the failed calls, by reason
 */
record Tally(
    long queries,
    long answered,
    long failed,
    long waiting,
    List<Failures> failures,
    @Nullable Double p99Millis,
    @Nullable String lastAnswer,
    List<Second> seconds) {
  static final Tally NONE = new Tally(0, 0, 0, 0, List.of(), null, null, List.of());

  record Failures(String reason, long calls) {}
}
