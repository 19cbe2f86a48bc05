package io.github.stampede.internal.behind;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.StampedeWriter;
import io.github.stampede.StampedeWriter.Change;
import io.github.stampede.internal.behind.Partition.Outcome;
import io.github.stampede.internal.behind.Partition.Settled;
import io.github.stampede.internal.behind.Partition.Taken;
import io.github.stampede.internal.core.UnreadableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/** Gives batches to the application's writer, and splits those that it rejects. For one thread. */
final class BatchWriter<K, V> {
  /** How often a change may fail for no known reason, while others are written. */
  static final int MOST_LONE_FAILURES = 8;

  private static final Logger log = LoggerFactory.getLogger(BatchWriter.class);

  /** So many lone changes that fail in a row are taken for an outage, and splitting ends. */
  private static final int FAILURES_OF_AN_OUTAGE = 2;

  /** During a deploy, a node of the version that made a put may still come and write it. */
  private static final Duration WAIT_FOR_A_READER = Duration.ofMinutes(5);

  private static final Duration LOG_INTERVAL = Duration.ofMinutes(1);
  private static final int MOST_REMEMBERED = 10_000;
  private static final int LONGEST_REASON = 500;

  private record Item<K, V>(Taken taken, Change<K, V> change) {}

  private record LoneFailures(int count, long lastCall) {}

  private final StampedeWriter<K, V> writer;
  private final PutCodec<K, V> codec;
  private final WriteBehindCounts counts;

  /** By key id and version. */
  private final Cache<String, LoneFailures> loneFailures = bounded();

  /** The last call that succeeded for each tenant, since each may have a database of its own. */
  private final Cache<Optional<String>, Long> lastSuccess = bounded();

  private long calls;
  private long rejectionLoggedAt = System.nanoTime() - LOG_INTERVAL.toNanos();
  private long failureLoggedAt = rejectionLoggedAt;
  private volatile @Nullable String problem;

  BatchWriter(StampedeWriter<K, V> writer, PutCodec<K, V> codec, WriteBehindCounts counts) {
    this.writer = writer;
    this.codec = codec;
    this.counts = counts;
  }

  /** Why the last call of the writer failed, if it did. For any thread. */
  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  /** Other nodes have written what this one failed to. */
  void backlogIsEmpty() {
    problem = null;
  }

  /**
   * Writes a batch, and says what became of each put.
   *
   * @param age how long a put has waited
   * @param mayWrite asked before each call of the writer
   */
  List<Settled> write(List<Taken> batch, Function<Taken, Duration> age, BooleanSupplier mayWrite) {
    List<Settled> results = new ArrayList<>();
    Map<Optional<String>, List<Item<K, V>>> byTenant = new LinkedHashMap<>();
    for (Taken taken : batch) {
      try {
        Change<K, V> change = codec.change(StoredPut.parse(taken.put()), taken.version());
        byTenant
            .computeIfAbsent(Optional.ofNullable(change.tenant()), tenant -> new ArrayList<>())
            .add(new Item<>(taken, change));
      } catch (UnreadableException unreadable) {
        if (age.apply(taken).compareTo(WAIT_FOR_A_READER) > 0) {
          results.add(rejected(taken, unreadable));
        } else {
          reportFailure(unreadable);
          results.add(new Settled(taken, Outcome.RETRY, ""));
        }
      }
    }
    byTenant.forEach(
        (tenant, items) -> new Attempt(tenant, mayWrite, results).write(suspectsLast(items)));
    results.forEach(result -> counts.settled(result.outcome()));
    return results;
  }

  /** Two bad changes at the head of a batch would look like an outage each time, and end it. */
  private List<Item<K, V>> suspectsLast(List<Item<K, V>> items) {
    return items.stream()
        .sorted(Comparator.comparingLong(item -> loneFailuresOf(item.taken()).lastCall()))
        .toList();
  }

  private LoneFailures loneFailuresOf(Taken taken) {
    return Objects.requireNonNullElse(
        loneFailures.getIfPresent(nameOf(taken)), new LoneFailures(0, -1));
  }

  private static String nameOf(Taken taken) {
    return taken.id() + taken.version();
  }

  /** The write of one tenant's share of a batch. */
  private final class Attempt {
    private final Optional<String> tenant;
    private final BooleanSupplier mayWrite;
    private final List<Settled> results;
    private int failuresInARow;

    Attempt(Optional<String> tenant, BooleanSupplier mayWrite, List<Settled> results) {
      this.tenant = tenant;
      this.mayWrite = mayWrite;
      this.results = results;
    }

    void write(List<Item<K, V>> items) {
      if (failuresInARow >= FAILURES_OF_AN_OUTAGE || !mayWrite.getAsBoolean()) {
        settle(items, Outcome.RETRY);
        return;
      }
      calls++;
      try {
        writer.write(items.stream().map(Item::change).toList());
      } catch (Throwable thrown) {
        failed(items, thrown);
        return;
      }
      failuresInARow = 0;
      lastSuccess.put(tenant, calls);
      problem = null;
      settle(items, Outcome.WRITTEN);
    }

    private void failed(List<Item<K, V>> items, Throwable thrown) {
      WriteFailure kind = WriteFailure.of(thrown, writer);
      if (kind == WriteFailure.OUTAGE) {
        failuresInARow = FAILURES_OF_AN_OUTAGE;
        reportFailure(thrown);
        settle(items, Outcome.RETRY);
      } else if (items.size() > 1) {
        write(items.subList(0, items.size() / 2));
        write(items.subList(items.size() / 2, items.size()));
      } else if (kind == WriteFailure.BAD_DATA || hasFailedTooOften(items.get(0).taken())) {
        results.add(rejected(items.get(0).taken(), thrown));
      } else {
        failuresInARow++;
        reportFailure(thrown);
        settle(items, Outcome.RETRY);
      }
    }

    /** A failure counts only if the writer has worked since the one before it. */
    private boolean hasFailedTooOften(Taken taken) {
      LoneFailures before = loneFailuresOf(taken);
      long worked = Objects.requireNonNullElse(lastSuccess.getIfPresent(tenant), 0L);
      int count = before.count() + (worked > before.lastCall() ? 1 : 0);
      loneFailures.put(nameOf(taken), new LoneFailures(count, calls));
      return count >= MOST_LONE_FAILURES;
    }

    private void settle(List<Item<K, V>> items, Outcome outcome) {
      items.forEach(item -> results.add(new Settled(item.taken(), outcome, "")));
    }
  }

  private Settled rejected(Taken taken, Throwable thrown) {
    problem = null;
    if (System.nanoTime() - rejectionLoggedAt >= LOG_INTERVAL.toNanos()) {
      rejectionLoggedAt = System.nanoTime();
      log.error(
          "A put to cache '{}' was rejected, and becomes a dead letter. List and replay them at the stampede endpoint. For a minute, others are only counted.",
          writer.cacheName(),
          thrown);
    }
    String reason =
        NestedExceptionUtils.getMostSpecificCause(thrown).toString().replaceAll("\\p{Cntrl}+", " ");
    return new Settled(
        taken, Outcome.REJECTED, reason.substring(0, Math.min(reason.length(), LONGEST_REASON)));
  }

  private void reportFailure(Throwable thrown) {
    String text =
        "Puts to cache '%s' are not being written (%s). They are kept, and tried again. Check the database and the cache's StampedeWriter."
            .formatted(writer.cacheName(), thrown.getClass().getName());
    problem = text;
    if (System.nanoTime() - failureLoggedAt >= LOG_INTERVAL.toNanos()) {
      failureLoggedAt = System.nanoTime();
      log.warn("{}", text, thrown);
    }
  }

  private static <A, B> Cache<A, B> bounded() {
    return Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_REMEMBERED).build();
  }
}
