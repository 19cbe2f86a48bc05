package io.github.stampede.internal.filter;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.KeyFilter;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.filter.FilterStorage;
import io.github.stampede.internal.store.filter.KeyHashes;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One node's view of a cache's filter. Whenever it cannot be sure, a key might exist.
 *
 * <p>A cache can be written to before the application's beans say whether it has a filter. So this
 * teaches the fleet's filter from the start, until it is told to {@link #retire}, and asks it only
 * after {@link #start}.
 */
public final class BloomFilter implements KeyFilter {
  private static final long RETRY = Duration.ofMillis(100).toNanos();

  private final FilterStorage storage;
  private final EngineEnvironment env;
  private volatile @Nullable FilterMaintainer keeper;
  private volatile boolean retired;

  /** Reasons to drop the filter that the store has yet to act on. */
  private final AtomicLong doubts = new AtomicLong();

  public BloomFilter(FilterStorage storage, EngineEnvironment env) {
    this.storage = storage;
    this.env = env;
  }

  /** Starts using the filter, and offers to build it. */
  public void start(StampedeExistingKeys source, FilterSettings settings) {
    FilterMaintainer candidate = new FilterMaintainer(source, settings, storage, env);
    keeper = candidate;
    candidate.start();
  }

  /** The cache has no filter after all. */
  public void retire() {
    retired = true;
  }

  /** Stops building. The future completes once the source is no longer being read. */
  public CompletableFuture<Boolean> stop() {
    FilterMaintainer candidate = keeper;
    return candidate == null ? completedFuture(true) : candidate.stop();
  }

  @Override
  public CompletableFuture<Boolean> mightExist(Key key) {
    return keeper == null || doubts.get() > 0
        ? completedFuture(true)
        : storage.mightContain(KeyHashes.of(key));
  }

  @Override
  public CompletableFuture<Boolean> learn(Key key) {
    return retired ? completedFuture(true) : storage.add(KeyHashes.of(key));
  }

  @Override
  public CompletableFuture<Boolean> forget() {
    return retired ? completedFuture(true) : storage.drop();
  }

  /** The writer may be a node without the filter, as in the deploy that brings it in. */
  @Override
  public void overhear(Notice notice) {
    FilterMaintainer candidate = keeper;
    if (candidate == null || !candidate.isInOffice()) {
      return;
    }
    if (notice instanceof Notice.Evicted evicted) {
      learn(evicted.key())
          .whenComplete(
              (learnt, failure) -> {
                if (failure != null) {
                  markUncertain();
                }
              });
    } else if (notice instanceof Notice.Cleared) {
      markUncertain();
    }
  }

  @Override
  public void markUncertain() {
    if (doubts.getAndIncrement() == 0) {
      dropUntilSure();
    }
  }

  /** A drop settles only the doubts that arose before it was sent. */
  private void dropUntilSure() {
    long settling = doubts.get();
    forget()
        .whenComplete(
            (dropped, failure) -> {
              if (failure != null || doubts.addAndGet(-settling) > 0) {
                env.schedule(RETRY, this::dropUntilSure);
              }
            });
  }
}
