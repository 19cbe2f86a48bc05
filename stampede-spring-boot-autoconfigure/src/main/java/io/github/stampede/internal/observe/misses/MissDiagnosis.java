package io.github.stampede.internal.observe.misses;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.engine.MissOutcome;
import io.github.stampede.internal.store.ClearTag;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Counts one cache's misses on this node by cause, since its start and over the last ten minutes,
 * which is the period of the alert {@code StampedeHitRateLow}.
 */
public final class MissDiagnosis {
  public static final Duration PERIOD = Duration.ofMinutes(10);
  private static final long STEP_NANOS = Duration.ofMinutes(1).toNanos();

  /** A cause, and the misses that it accounts for. */
  public record Share(MissCause cause, long misses) {}

  /**
   * The reads of the last {@link #PERIOD}, or since the first miss within it.
   *
   * @param causes the largest first. A new key that was asked for again is left out, since the
   *     first miss of a key that repeats is no fault.
   */
  public record Recent(long hits, long reads, List<Share> causes) {}

  private record Totals(
      long at, long hits, long reads, long returned, Map<MissCause, Long> byCause) {}

  private final Clock clock;
  private final LongSupplier hits;
  private final LongSupplier reads;
  private final KnownKeys history = new KnownKeys();
  private final Map<MissCause, Long> counts = new EnumMap<>(MissCause.class);
  private final Deque<Totals> earlier = new ArrayDeque<>();
  private long returned;
  private boolean storesOwnValues;

  /** Takes the cache's running totals of hits, and of reads that did not bypass it. */
  public MissDiagnosis(Clock clock, LongSupplier hits, LongSupplier reads) {
    this.clock = clock;
    this.hits = hits;
    this.reads = reads;
  }

  /** The engine only picks who loads for this cache, so it takes every value for unstored. */
  public synchronized void cacheStoresOwnValues() {
    storesOwnValues = true;
  }

  public synchronized void missed(Key key, MissOutcome outcome) {
    long now = clock.nanos();
    KnownKeys.Verdict verdict = history.missed(named(key), keptOutBy(outcome), now);
    count(verdict.cause(), now);
    returned += verdict.returned() ? 1 : 0;
  }

  public synchronized void failed() {
    count(MissCause.FAILED, clock.nanos());
  }

  public synchronized void stored(Key key, long ttlMillis) {
    history.stored(key, clock.nanos(), TimeUnit.MILLISECONDS.toNanos(ttlMillis));
  }

  public synchronized void foundEvictedTag(Key key, String tag) {
    history.voided(key, ClearTag.is(tag) ? MissCause.CLEARED : MissCause.TAG_EVICTED);
  }

  public synchronized void cleared(String scopedCache) {
    history.cleared(storesOwnValues ? TenantScope.nameOf(scopedCache) : scopedCache);
  }

  /** Since the cache's start. */
  public synchronized long count(MissCause cause) {
    return counts.getOrDefault(cause, 0L);
  }

  /** Empty if no read has missed within the period. */
  public synchronized Optional<Recent> recent() {
    dropOldTotals(clock.nanos());
    return Optional.ofNullable(earlier.peekFirst()).map(this::since);
  }

  private Recent since(Totals start) {
    List<Share> causes =
        Stream.of(MissCause.values())
            .map(
                cause ->
                    new Share(
                        cause,
                        count(cause)
                            - start.byCause().getOrDefault(cause, 0L)
                            - (cause == MissCause.NEW_KEY ? returned - start.returned() : 0)))
            .filter(share -> share.misses() > 0)
            .sorted(Comparator.comparingLong(Share::misses).reversed())
            .toList();
    return new Recent(hits.getAsLong() - start.hits(), reads.getAsLong() - start.reads(), causes);
  }

  /** Notes the totals once a minute. Doing so on a miss needs no timer, and costs hits nothing. */
  private void count(MissCause cause, long now) {
    if (earlier.isEmpty() || now - earlier.getLast().at() >= STEP_NANOS) {
      dropOldTotals(now);
      earlier.add(
          new Totals(now, hits.getAsLong(), reads.getAsLong(), returned, Map.copyOf(counts)));
    }
    counts.merge(cause, 1L, Long::sum);
  }

  private void dropOldTotals(long now) {
    earlier.removeIf(totals -> now - totals.at() > PERIOD.toNanos());
  }

  private @Nullable MissCause keptOutBy(MissOutcome outcome) {
    return switch (outcome) {
      case STORABLE -> null;
      case UNLESS -> MissCause.UNLESS;
      case NOT_STORED -> storesOwnValues ? null : MissCause.NOT_STORED;
      case OFFLINE -> MissCause.OUTAGE;
    };
  }

  /** A cache that stores its own values shows no tenants, and another node's clear names none. */
  private Key named(Key key) {
    return storesOwnValues ? new Key(TenantScope.nameOf(key.cache()), key.text()) : key;
  }
}
