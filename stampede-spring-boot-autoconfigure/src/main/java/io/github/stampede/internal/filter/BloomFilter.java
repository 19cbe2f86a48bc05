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
 * One node's view of a cache's filter. When the filter cannot be trusted, every key might exist.
 *
 * <p>A cache can be written to before it is known whether it has a filter. So written keys are
 * added from the start, until {@link #retire} is called, but the filter is consulted only after
 * {@link #start}.
 */
public final class BloomFilter implements KeyFilter {
  private static final long RETRY = Duration.ofMillis(100).toNanos();

  private final FilterStorage storage;
  private final EngineEnvironment env;
  private volatile @Nullable FilterMaintainer maintainer;
  private volatile boolean retired;

  /** Requests to drop the filter that the store has not acknowledged. */
  private final AtomicLong pendingDrops = new AtomicLong();

  public BloomFilter(FilterStorage storage, EngineEnvironment env) {
    this.storage = storage;
    this.env = env;
  }

  /** Starts using the filter, and offers to build it. */
  public void start(StampedeExistingKeys source, FilterSettings settings) {
    FilterMaintainer current = new FilterMaintainer(source, settings, storage, env);
    maintainer = current;
    current.start();
  }

  /** The cache has no filter after all. */
  public void retire() {
    retired = true;
  }

  /** Stops building. The future completes once the source is no longer being read. */
  public CompletableFuture<Boolean> stop() {
    FilterMaintainer current = maintainer;
    return current == null ? completedFuture(true) : current.stop();
  }

  @Override
  public CompletableFuture<Boolean> mightExist(Key key) {
    return maintainer == null || pendingDrops.get() > 0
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

  /**
   * The keeper adds every evicted key, since the writer may be an older node without the filter.
   */
  @Override
  public void overhear(Notice notice) {
    FilterMaintainer current = maintainer;
    if (current == null || !current.isKeeper()) {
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
    if (pendingDrops.getAndIncrement() == 0) {
      dropUntilAcknowledged();
    }
  }

  /** A drop answers only the requests made before it was sent, so later ones cause another. */
  private void dropUntilAcknowledged() {
    long settling = pendingDrops.get();
    forget()
        .whenComplete(
            (dropped, failure) -> {
              if (failure != null || pendingDrops.addAndGet(-settling) > 0) {
                env.schedule(RETRY, this::dropUntilAcknowledged);
              }
            });
  }
}
