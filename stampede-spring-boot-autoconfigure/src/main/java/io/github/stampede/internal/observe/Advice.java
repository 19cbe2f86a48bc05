package io.github.stampede.internal.observe;

import io.github.stampede.internal.core.Policy;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Something that was measured in a cache, and what to change.
 *
 * @param id stays the same between releases, for scripts
 */
record Advice(String id, String finding, String remedy) {
  private static final long READS_TO_JUDGE = 1000;
  private static final long HOT_READS_PER_SECOND = 200;

  static List<Advice> on(ObservedCache cache) {
    CacheStatistics counts = cache.statistics();
    return Stream.of(slowLoad(counts), neverHit(counts), unstorable(counts), hotKey(cache))
        .flatMap(Optional::stream)
        .toList();
  }

  private static Optional<Advice> slowLoad(CacheStatistics counts) {
    return counts
        .slowLoads
        .find()
        .map(
            slow ->
                new Advice(
                    "load-near-ttl",
                    "%s recent loads took half their TTL or more. The last took %s ms for a TTL of %s ms."
                        .formatted(slow.count(), slow.loadTime().toMillis(), slow.ttl().toMillis()),
                    "Raise ttl, set stale-while-revalidate above the load time, or make the load faster."));
  }

  private static Optional<Advice> neverHit(CacheStatistics counts) {
    long useful = counts.hits() + counts.results.of(Result.SHARED);
    long reads = useful + counts.results.of(Result.LOADED) + counts.results.of(Result.ABSENT);
    if (reads < READS_TO_JUDGE || useful * 100 >= reads) {
      return Optional.empty();
    }
    return Optional.of(
        new Advice(
            "never-hit",
            "%s of %s reads were spared a load.".formatted(useful, reads),
            "Take what differs between calls out of the key, such as a time or a request id, or raise ttl. If keys never repeat, remove the cache."));
  }

  private static Optional<Advice> unstorable(CacheStatistics counts) {
    long values = counts.incidents.of(Incident.UNSTORABLE_VALUE);
    return Optional.ofNullable(counts.lastUnstorable())
        .map(
            reason ->
                new Advice(
                    "unstorable-values",
                    "Values that could not be stored, so that every read of them loads: " + values,
                    reason));
  }

  private static Optional<Advice> hotKey(ObservedCache cache) {
    if (cache.region().policy().local().mode() != Policy.Local.Mode.OFF) {
      return Optional.empty();
    }
    return cache.hottest(1).stream()
        .filter(hot -> hot.readsPerSecond() >= HOT_READS_PER_SECOND)
        .findFirst()
        .map(
            hot ->
                new Advice(
                    "hot-key-without-local-tier",
                    "One key is read from Redis about %s times a second by this node."
                        .formatted(hot.readsPerSecond()),
                    "Set local.enabled=auto for this cache, if it is acceptable that evictions reach other nodes a moment later."));
  }
}
