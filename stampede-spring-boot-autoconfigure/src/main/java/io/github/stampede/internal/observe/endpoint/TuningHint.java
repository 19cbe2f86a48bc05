package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.ClearRate;
import io.github.stampede.internal.local.HotKeys;
import io.github.stampede.internal.observe.meters.CacheStatistics;
import io.github.stampede.internal.observe.meters.CountedEvent;
import io.github.stampede.internal.observe.meters.Labels;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.observe.meters.ReadResult;
import io.github.stampede.internal.observe.meters.SlowLoads;
import io.github.stampede.internal.observe.misses.MissCause;
import io.github.stampede.internal.observe.misses.MissDiagnosis;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Something that was measured in a cache, and what to change.
 *
 * @param id stays the same between releases, for scripts
 */
public record TuningHint(String id, String finding, String remedy) {
  /** Where the alert {@code StampedeHitRateLow} fires. */
  private static final int LOW_HIT_PERCENT = 90;

  private static final long READS_TO_JUDGE_HIT_RATE = 100;
  private static final long READS_TO_JUDGE_NEVER_HIT = 1000;
  private static final long HOT_READS_PER_SECOND = 200;

  public static List<TuningHint> on(ObservedCache cache) {
    CacheStatistics counts = cache.statistics();
    Optional<MissDiagnosis.Recent> recent =
        counts.missCauses.recent().filter(reads -> !reads.causes().isEmpty());
    MissCause mainCause =
        recent.map(reads -> reads.causes().get(0).cause()).orElse(MissCause.NEW_KEY);
    return Stream.of(
            recent.map(TuningHint::lowHitRate).orElse(null),
            counts.slowLoads.find().map(TuningHint::slowLoad).orElse(null),
            neverHit(counts, mainCause),
            unstorable(counts),
            hotKey(cache),
            oftenCleared(cache))
        .filter(Objects::nonNull)
        .toList();
  }

  private static @Nullable TuningHint lowHitRate(MissDiagnosis.Recent recent) {
    if (recent.reads() < READS_TO_JUDGE_HIT_RATE
        || recent.hits() * 100 >= recent.reads() * LOW_HIT_PERCENT) {
      return null;
    }
    MissDiagnosis.Share main = recent.causes().get(0);
    StringJoiner others = new StringJoiner(", ", " Other causes: ", ".").setEmptyValue("");
    for (MissDiagnosis.Share other : recent.causes().subList(1, recent.causes().size())) {
      others.add(Labels.of(other.cause()) + " " + other.misses());
    }
    return new TuningHint(
        "low-hit-rate",
        "%s%% of %s reads hit within the last %s minutes. The main cause is %s: %s reads missed because %s.%s"
            .formatted(
                recent.hits() * 100 / recent.reads(),
                recent.reads(),
                MissDiagnosis.PERIOD.toMinutes(),
                Labels.of(main.cause()),
                main.misses(),
                main.cause().reason(),
                others),
        main.cause().remedy());
  }

  private static TuningHint slowLoad(SlowLoads.Finding slow) {
    return new TuningHint(
        "load-near-ttl",
        "%s recent loads took half their TTL or more. The last took %s ms for a TTL of %s ms."
            .formatted(slow.count(), slow.loadTime().toMillis(), slow.ttl().toMillis()),
        "Raise ttl, set stale-while-revalidate above the load time, or make the load faster.");
  }

  private static @Nullable TuningHint neverHit(CacheStatistics counts, MissCause mainCause) {
    long useful = counts.hits() + counts.results.of(ReadResult.SHARED);
    long reads =
        useful + counts.results.of(ReadResult.LOADED) + counts.results.of(ReadResult.ABSENT);
    if (reads < READS_TO_JUDGE_NEVER_HIT || useful * 100 >= reads) {
      return null;
    }
    return new TuningHint(
        "never-hit",
        "%s of %s reads were spared a load.".formatted(useful, reads),
        mainCause.remedy());
  }

  private static @Nullable TuningHint unstorable(CacheStatistics counts) {
    String reason = counts.lastUnstorable();
    if (reason == null) {
      return null;
    }
    return new TuningHint(
        "unstorable-values",
        "Values that could not be stored, so that every read of them loads: "
            + counts.incidents.of(CountedEvent.UNSTORABLE_VALUE),
        reason);
  }

  private static @Nullable TuningHint oftenCleared(ObservedCache cache) {
    if (!cache.cacheState().clearRate().isHigh()) {
      return null;
    }
    return new TuningHint(
        "often-cleared",
        "This node cleared the cache %s times within a minute, and a clear scans all of Redis's keys."
            .formatted(ClearRate.OFTEN_PER_MINUTE),
        "Set clear=instant for this cache. A clear is then one command, and each hit reads one more key.");
  }

  private static @Nullable TuningHint hotKey(ObservedCache cache) {
    long rate = cache.hottest(1).stream().mapToLong(HotKeys.Hot::readsPerSecond).max().orElse(0);
    if (rate < HOT_READS_PER_SECOND
        || cache.cacheState().policy().local().mode() != Policy.Local.Mode.OFF
        || cache.isDelegated()) {
      return null;
    }
    return new TuningHint(
        "hot-key-without-local-tier",
        "One key is read from Redis about %s times a second by this node.".formatted(rate),
        "Set local.enabled=auto for this cache, if it is acceptable that evictions reach other nodes a moment later.");
  }
}
