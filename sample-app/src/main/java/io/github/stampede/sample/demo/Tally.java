package io.github.stampede.sample.demo;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one side has done in a run, as of the last whole second. */
record Tally(
    long queries,
    long answered,
    long failed,
    long waiting,
    @Nullable Double p99Millis,
    @Nullable String lastAnswer,
    List<Second> seconds) {
  static final Tally NONE = new Tally(0, 0, 0, 0, null, null, List.of());
}
