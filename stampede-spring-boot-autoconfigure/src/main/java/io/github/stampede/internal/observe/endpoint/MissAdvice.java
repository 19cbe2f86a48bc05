package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.observe.meters.CacheStatistics;
import io.github.stampede.internal.observe.misses.MissCause;
import io.github.stampede.internal.observe.misses.MissDiagnosis;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Turns a low hit rate into advice that names the main cause of the misses. */
final class MissAdvice {
  /** Where the alert {@code StampedeHitRateLow} fires. */
  static final int LOW_HIT_PERCENT = 90;

  private static final long READS_TO_JUDGE = 100;

  private MissAdvice() {}

  static Optional<TuningHint> on(CacheStatistics counts) {
    return counts
        .missCauses
        .recent()
        .filter(recent -> recent.reads() >= READS_TO_JUDGE && !recent.causes().isEmpty())
        .filter(recent -> recent.hits() * 100 < recent.reads() * LOW_HIT_PERCENT)
        .map(
            recent ->
                new TuningHint("low-hit-rate", findingOf(recent), mainCause(recent).remedy()));
  }

  /** The main cause of recent misses, whatever the hit rate. */
  static Optional<MissCause> mainCause(CacheStatistics counts) {
    return counts
        .missCauses
        .recent()
        .filter(recent -> !recent.causes().isEmpty())
        .map(MissAdvice::mainCause);
  }

  private static MissCause mainCause(MissDiagnosis.Recent recent) {
    return recent.causes().get(0).cause();
  }

  private static String findingOf(MissDiagnosis.Recent recent) {
    MissDiagnosis.Share main = recent.causes().get(0);
    List<MissDiagnosis.Share> others = recent.causes().subList(1, recent.causes().size());
    return "%s%% of %s reads hit within the last %s minutes. The main cause is %s: %s reads missed because %s.%s"
        .formatted(
            recent.hits() * 100 / recent.reads(),
            recent.reads(),
            MissDiagnosis.PERIOD.toMinutes(),
            main.cause().label(),
            main.misses(),
            main.cause().reason(),
            others.isEmpty()
                ? ""
                : others.stream()
                    .map(share -> share.cause().label() + " " + share.misses())
                    .collect(Collectors.joining(", ", " Other causes: ", ".")));
  }
}
