package io.github.stampede.internal.behind;

import io.github.stampede.internal.behind.Partition.Outcome;
import io.github.stampede.internal.behind.Partition.Settled;
import io.github.stampede.internal.behind.Partition.Status;
import io.github.stampede.internal.behind.Partition.Taken;
import io.github.stampede.internal.engine.EngineEnvironment;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of a batch: take it with the lease, write it, evict its keys, and settle it. A node that
 * dies at any step leaves the batch in the partition for another. For the writer's thread.
 */
final class PartitionWriter {
  private static final Logger log = LoggerFactory.getLogger(PartitionWriter.class);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

  /** A batch that the writer has had, and whose outcome Redis has yet to acknowledge. */
  private record Unsettled(long token, List<Settled> batch) {}

  private final Partition partition;
  private final BatchWriter<?, ?> writer;
  private final CachedEntries entries;
  private final WriteBehindSettings settings;
  private final EngineEnvironment environment;

  private @Nullable Unsettled unsettled;

  /** The next batch starts here, so that puts which keep failing hold up no others. */
  private long from;

  private long pauseNanos;
  private long resumeAt;

  PartitionWriter(
      Partition partition,
      BatchWriter<?, ?> writer,
      CachedEntries entries,
      WriteBehindSettings settings,
      EngineEnvironment environment) {
    this.partition = partition;
    this.writer = writer;
    this.entries = entries;
    this.settings = settings;
    this.environment = environment;
  }

  /** Lets the next pass try the writer, however recently that failed. */
  void endPause() {
    pauseNanos = 0;
  }

  /**
   * Writes what is due of the puts that the status counts. A failure of Redis is thrown, and the
   * next pass goes on from there.
   *
   * @return whether it took any
   */
  boolean pass(Status status, BooleanSupplier running) {
    boolean took = unsettled != null;
    settle();
    if (!status.hasDue(settings.delay())
        || (pauseNanos > 0 && environment.nanos() - resumeAt < 0)) {
      return took;
    }
    boolean fromTheStart = from == 0;
    while (running.getAsBoolean()) {
      List<Settled> batch = writeBatch(status, running);
      if (batch.isEmpty()) {
        from = 0;
        if (fromTheStart || took) {
          break;
        }
        fromTheStart = true;
      } else if (batch.stream().allMatch(each -> each.outcome() == Outcome.RETRY)) {
        pause();
        return true;
      } else {
        pauseNanos = 0;
        took = true;
      }
    }
    return took;
  }

  private List<Settled> writeBatch(Status status, BooleanSupplier running) {
    try (PartitionLease lease = new PartitionLease(partition, environment, settings.lease())) {
      List<Taken> taken = partition.take(lease.token(), from, status.lastVersion()).join();
      if (taken.isEmpty()) {
        return List.of();
      }
      lease.keepRenewing();
      from = taken.get(taken.size() - 1).place() + 1;
      List<Settled> batch =
          writer.write(taken, status::ageOf, () -> running.getAsBoolean() && lease.isHeld());
      unsettled = new Unsettled(lease.token(), batch);
      settle();
      return batch;
    }
  }

  private void settle() {
    if (unsettled != null) {
      entries.beforeSettling(unsettled.batch());
      if (!partition.settle(unsettled.token(), unsettled.batch()).join()) {
        log.warn(
            "This node lost its lease while it wrote puts of cache '{}', so some are written again. If Redis was up, raise the cache's lease above this node's longest pause.",
            settings.cache());
      }
      entries.afterSettling(unsettled.batch());
      unsettled = null;
    }
  }

  private void pause() {
    pauseNanos =
        Math.min(LONGEST_PAUSE.toNanos(), Math.max(settings.poll().toNanos(), 2 * pauseNanos));
    resumeAt = environment.nanos() + pauseNanos;
  }
}
