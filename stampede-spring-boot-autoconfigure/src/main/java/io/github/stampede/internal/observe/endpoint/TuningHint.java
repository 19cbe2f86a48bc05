package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.ClearRate;
import io.github.stampede.internal.observe.meters.CacheStatistics;
import io.github.stampede.internal.observe.meters.CountedEvent;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.observe.meters.ReadResult;
import io.github.stampede.internal.observe.misses.MissCause;
import io.github.stampede.internal.spring.cache.EngineCache;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Something that was measured in a cache, and what to change.
 *
 * @param id stays the same between releases, for scripts
 */
public record TuningHint(String id, String finding, String remedy) {
  private static final long READS_TO_JUDGE = 1000;
  private static final long HOT_READS_PER_SECOND = 200;

  public static List<TuningHint> on(ObservedCache cache) {
    CacheStatistics counts = cache.statistics();
    return Stream.of(
            MissAdvice.on(counts),
            slowLoad(counts),
            neverHit(counts),
            unstorable(counts),
            hotKey(cache),
            oftenCleared(cache))
        .flatMap(Optional::stream)
        .toList();
  }

  private static Optional<TuningHint> slowLoad(CacheStatistics counts) {
    return counts
        .slowLoads
        .find()
        .map(
            slow ->
                new TuningHint(
                    "load-near-ttl",
                    "%s recent loads took half their TTL or more. The last took %s ms for a TTL of %s ms."
                        .formatted(slow.count(), slow.loadTime().toMillis(), slow.ttl().toMillis()),
                    "Raise ttl, set stale-while-revalidate above the load time, or make the load faster."));
  }

  private static Optional<TuningHint> neverHit(CacheStatistics counts) {
    long useful = counts.hits() + counts.results.of(ReadResult.SHARED);
    long reads =
        useful + counts.results.of(ReadResult.LOADED) + counts.results.of(ReadResult.ABSENT);
    if (reads < READS_TO_JUDGE || useful * 100 >= reads) {
      return Optional.empty();
    }
    return Optional.of(
        new TuningHint(
            "never-hit",
            "%s of %s reads were spared a load.".formatted(useful, reads),
            MissAdvice.mainCause(counts).orElse(MissCause.NEW_KEY).remedy()));
  }

  private static Optional<TuningHint> unstorable(CacheStatistics counts) {
    long values = counts.incidents.of(CountedEvent.UNSTORABLE_VALUE);
    return Optional.ofNullable(counts.lastUnstorable())
        .map(
            reason ->
                new TuningHint(
                    "unstorable-values",
                    "Values that could not be stored, so that every read of them loads: " + values,
                    reason));
  }

  private static Optional<TuningHint> oftenCleared(ObservedCache cache) {
    return cache.cacheState().clearRate().isHigh()
        ? Optional.of(
            new TuningHint(
                "often-cleared",
                "This node cleared the cache %s times within a minute, and a clear scans all of Redis's keys."
                    .formatted(ClearRate.OFTEN_PER_MINUTE),
                "Set clear=instant for this cache. A clear is then one command, and each hit reads one more key."))
        : Optional.empty();
  }

  private static Optional<TuningHint> hotKey(ObservedCache cache) {
    if (cache.cacheState().policy().local().mode() != Policy.Local.Mode.OFF
        || !(cache.managed().cache() instanceof EngineCache)) {
      return Optional.empty();
    }
    return cache.hottest(1).stream()
        .filter(hot -> hot.readsPerSecond() >= HOT_READS_PER_SECOND)
        .findFirst()
        .map(
            hot ->
                new TuningHint(
                    "hot-key-without-local-tier",
                    "One key is read from Redis about %s times a second by this node."
                        .formatted(hot.readsPerSecond()),
                    "Set local.enabled=auto for this cache, if it is acceptable that evictions reach other nodes a moment later."));
  }
}
