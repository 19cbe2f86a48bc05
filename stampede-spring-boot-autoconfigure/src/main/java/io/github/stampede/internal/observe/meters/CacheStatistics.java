package io.github.stampede.internal.observe.meters;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.MissOutcome;
import io.github.stampede.internal.observe.misses.MissDiagnosis;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Counts what happens in one cache on this node. The counts need no registry, so they start with
 * the cache and serve the endpoint too. A fresh hit raises one of them.
 */
public final class CacheStatistics implements CacheEvents {
  public final EnumCounter<ReadResult> results = new EnumCounter<>(ReadResult.class);
  public final EnumCounter<LoadCause> succeededLoads = new EnumCounter<>(LoadCause.class);
  public final EnumCounter<LoadCause> failedLoads = new EnumCounter<>(LoadCause.class);
  public final EnumCounter<CountedEvent> incidents = new EnumCounter<>(CountedEvent.class);
  public final LongAdder puts = new LongAdder();
  public final LongAdder evictions = new LongAdder();
  final AtomicInteger runningLoads = new AtomicInteger();
  public final SlowLoads slowLoads = new SlowLoads();
  public final LongAdder clears = new LongAdder();
  public final MissDiagnosis missCauses;

  private volatile @Nullable String lastUnstorable;
  private volatile @Nullable Recorders recorders;
  private volatile LoadObservation.Source observations = LoadObservation.Source.NONE;

  public CacheStatistics(Clock clock) {
    missCauses =
        new MissDiagnosis(
            clock, this::hits, () -> results.sum(result -> result != ReadResult.BYPASSED));
  }

  @Override
  public void answered(Answer answer) {
    results.add(ReadResult.of(answer));
    if (answer.storeFailure() != null) {
      incidents.add(CountedEvent.REDIS_FAILURE);
    }
    if (answer.staleNanos() > 0 && recorders != null) {
      recorders.staleAge().record(answer.staleNanos(), NANOSECONDS);
    }
  }

  @Override
  public void failed() {
    missCauses.failed();
    results.add(ReadResult.FAILED);
  }

  @Override
  public void overloaded() {
    missCauses.failed();
    results.add(ReadResult.OVERLOADED);
  }

  @Override
  public void waited(long nanos) {
    if (recorders != null) {
      recorders.waitTime().record(nanos, NANOSECONDS);
    }
  }

  @Override
  public LoadWatch loadStarted(LoadCause cause, int keys) {
    LoadWatch observation = observations.start(cause, keys);
    runningLoads.incrementAndGet();
    return new LoadWatch() {
      @Override
      public void around(Runnable load) {
        observation.around(load);
      }

      @Override
      public void ended(long nanos, @Nullable Throwable failure) {
        (failure == null ? succeededLoads : failedLoads).add(cause);
        if (recorders != null) {
          recorders.loadTime().record(nanos, NANOSECONDS);
        }
        runningLoads.decrementAndGet();
        observation.ended(nanos, failure);
      }
    };
  }

  @Override
  public void filled(long loadNanos, long ttlMillis) {
    slowLoads.note(Duration.ofNanos(loadNanos), Duration.ofMillis(ttlMillis));
  }

  @Override
  public void loadStuck() {
    incidents.add(CountedEvent.STUCK_LOAD);
  }

  @Override
  public void refreshOverran() {
    incidents.add(CountedEvent.LATE_REFRESH);
  }

  @Override
  public void hardExpiry() {
    incidents.add(CountedEvent.HARD_EXPIRY);
  }

  @Override
  public void stored(int bytes) {
    puts.increment();
    if (recorders != null) {
      recorders.valueSize().record(bytes);
    }
  }

  @Override
  public void fillRefused() {
    incidents.add(CountedEvent.REFUSED_FILL);
  }

  @Override
  public void unstorable(UnstorableException reason) {
    lastUnstorable = reason.getMessage();
    incidents.add(CountedEvent.UNSTORABLE_VALUE);
  }

  @Override
  public void rejected() {
    incidents.add(CountedEvent.REJECTED_VALUE);
  }

  @Override
  public void evicted() {
    evictions.increment();
  }

  @Override
  public void clearSent() {
    clears.increment();
  }

  @Override
  public void missed(Key key, MissOutcome outcome) {
    missCauses.missed(key, outcome);
  }

  @Override
  public void wrote(Key key, long ttlMillis) {
    missCauses.stored(key, ttlMillis);
  }

  @Override
  public void foundEvictedTag(Key key, String tag) {
    missCauses.foundEvictedTag(key, tag);
  }

  @Override
  public void cleared(String scopedCache) {
    missCauses.cleared(scopedCache);
  }

  public long hits() {
    return results.sum(ReadResult::isHit);
  }

  public long misses() {
    return results.sum(result -> !result.isHit());
  }

  public @Nullable String lastUnstorable() {
    return lastUnstorable;
  }

  void recordIn(Recorders recorders) {
    this.recorders = recorders;
  }

  void observeWith(LoadObservation.Source observations) {
    this.observations = observations;
  }
}
