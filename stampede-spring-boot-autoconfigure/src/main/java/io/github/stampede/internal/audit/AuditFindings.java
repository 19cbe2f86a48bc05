package io.github.stampede.internal.audit;

import io.github.stampede.internal.core.Key;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What one cache's audits found on this node. No value gets here, and no key into the log. */
public final class AuditFindings {
  private static final Logger log = LoggerFactory.getLogger(AuditFindings.class);
  private static final int MOST_REPORTS = 20;
  private static final int MOST_REASONS = 50;
  private static final long LOG_INTERVAL_NANOS = Duration.ofMinutes(1).toNanos();

  private final String cache;
  private final Map<AuditResult, Long> counts = new EnumMap<>(AuditResult.class);
  private final Map<String, Long> reasons = new TreeMap<>();
  private final Map<String, String> skipped = new TreeMap<>();
  private final Map<String, Long> loggedAt = new HashMap<>();
  private final Deque<Stale> latest = new ArrayDeque<>(0);

  /**
   * An entry that was evicted as stale.
   *
   * @param age null if the cache does not know it
   * @param paths of the fields that differ
   */
  public record Stale(
      Key key, String method, @Nullable Duration age, List<String> paths, Instant foundAt) {}

  AuditFindings(String cache) {
    this.cache = cache;
  }

  public synchronized long count(AuditResult result) {
    return counts.getOrDefault(result, 0L);
  }

  /** The latest stale entries, newest first. */
  public synchronized List<Stale> latest() {
    return List.copyOf(latest);
  }

  /** How many audits were inconclusive, by reason. */
  public synchronized Map<String, Long> reasons() {
    return new TreeMap<>(reasons);
  }

  /** Why hits go unaudited, by method. */
  public synchronized Map<String, String> skipped() {
    return new TreeMap<>(skipped);
  }

  synchronized void agreed() {
    counts.merge(AuditResult.AGREED, 1L, Long::sum);
  }

  synchronized void inconclusive(String reason) {
    counts.merge(AuditResult.INCONCLUSIVE, 1L, Long::sum);
    boolean fits = reasons.size() < MOST_REASONS || reasons.containsKey(reason);
    reasons.merge(fits ? reason : "other", 1L, Long::sum);
  }

  void stale(Stale entry, long now) {
    if (mayLog(entry.method(), now)) {
      log.warn(
          "Cache '{}' served a stale value of {}, {}, which is now evicted. It differed from the origin at {}. Find the write that changes this without an eviction.",
          cache,
          entry.method(),
          entry.age() == null ? "of unknown age" : entry.age().toSeconds() + " s old",
          entry.paths());
    }
    synchronized (this) {
      counts.merge(AuditResult.STALE, 1L, Long::sum);
      latest.addFirst(entry);
      if (latest.size() > MOST_REPORTS) {
        latest.removeLast();
      }
    }
  }

  void skip(String method, String reason) {
    boolean first;
    synchronized (this) {
      first = skipped.put(method, reason) == null;
    }
    if (first) {
      log.warn("Cache '{}' cannot audit {}: {}", cache, method, reason);
    }
  }

  private synchronized boolean mayLog(String method, long now) {
    Long last = loggedAt.get(method);
    if (last != null && now - last < LOG_INTERVAL_NANOS) {
      return false;
    }
    loggedAt.put(method, now);
    return true;
  }
}
