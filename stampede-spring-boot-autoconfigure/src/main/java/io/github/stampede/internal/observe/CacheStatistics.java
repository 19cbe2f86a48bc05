package io.github.stampede.internal.observe;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.LoadCause;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Counts what happens in one cache on this node. The counts need no registry, so they start with
 * the cache and serve the endpoint too. A fresh hit raises one of them.
 */
final class CacheStatistics implements CacheEvents {
  final Tally<Result> results = new Tally<>(Result.class);
  final Tally<LoadCause> succeededLoads = new Tally<>(LoadCause.class);
  final Tally<LoadCause> failedLoads = new Tally<>(LoadCause.class);
  final Tally<Incident> incidents = new Tally<>(Incident.class);
  final LongAdder puts = new LongAdder();
  final LongAdder evictions = new LongAdder();
  final AtomicInteger runningLoads = new AtomicInteger();
  final SlowLoads slowLoads = new SlowLoads();

  private volatile @Nullable String lastUnstorable;
  private volatile @Nullable Recorders recorders;
  private volatile LoadObservation.Source observations = LoadObservation.Source.NONE;

  @Override
  public void answered(Answer answer) {
    results.add(Result.of(answer));
    if (answer.storeFailure() != null) {
      incidents.add(Incident.REDIS_FAILURE);
    }
    if (answer.staleNanos() > 0 && recorders != null) {
      recorders.staleAge().record(answer.staleNanos(), NANOSECONDS);
    }
  }

  @Override
  public void failed() {
    results.add(Result.FAILED);
  }

  @Override
  public void overloaded() {
    results.add(Result.OVERLOADED);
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
    incidents.add(Incident.STUCK_LOAD);
  }

  @Override
  public void refreshOverran() {
    incidents.add(Incident.LATE_REFRESH);
  }

  @Override
  public void hardExpiry() {
    incidents.add(Incident.HARD_EXPIRY);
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
    incidents.add(Incident.REFUSED_FILL);
  }

  @Override
  public void unstorable(UnstorableException reason) {
    lastUnstorable = reason.getMessage();
    incidents.add(Incident.UNSTORABLE_VALUE);
  }

  @Override
  public void rejected() {
    incidents.add(Incident.REJECTED_VALUE);
  }

  @Override
  public void evicted() {
    evictions.increment();
  }

  long hits() {
    return results.sum(Result::isHit);
  }

  long misses() {
    return results.sum(result -> !result.isHit());
  }

  @Nullable String lastUnstorable() {
    return lastUnstorable;
  }

  void recordIn(Recorders recorders) {
    this.recorders = recorders;
  }

  void observeWith(LoadObservation.Source observations) {
    this.observations = observations;
  }
}
