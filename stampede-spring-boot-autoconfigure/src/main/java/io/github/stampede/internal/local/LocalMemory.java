package io.github.stampede.internal.local;

import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/**
 * One byte limit for the values of many caches. When it is passed, the cache that holds the most
 * gives way, so a cache of large values cannot crowd out the rest. A hit never comes here.
 */
public final class LocalMemory {
  /** A tenth of the heap, in whole megabytes. */
  public static final long DEFAULT_LIMIT =
      Math.max(1, (Runtime.getRuntime().maxMemory() / 10) >> 20) << 20;

  private static final long CLEAN_UP_INTERVAL = Duration.ofSeconds(1).toNanos();
  private static final Map<Long, LocalMemory> OF_PROCESS = new ConcurrentHashMap<>();

  private final long limit;
  private final AtomicLong used = new AtomicLong();
  private final Set<LocalEntries> members = new CopyOnWriteArraySet<>();
  private final ReentrantLock trimming = new ReentrantLock();
  private long cleanedUpAt;

  public LocalMemory(long limit) {
    this.limit = limit;
  }

  /** The heap belongs to the process, so all its managers that have this limit share it. */
  public static LocalMemory ofProcess(long limit) {
    return OF_PROCESS.computeIfAbsent(limit, LocalMemory::new);
  }

  public long limit() {
    return limit;
  }

  /** The bytes that are held now. */
  public long used() {
    return used.get();
  }

  void join(LocalEntries entries) {
    members.add(entries);
  }

  void leave(LocalEntries entries) {
    members.remove(entries);
  }

  void add(long bytes) {
    used.addAndGet(bytes);
  }

  /** Evicts until the limit holds. Writers wait here, so that they cannot outrun the eviction. */
  void trim(long now) {
    if (used.get() <= limit) {
      return;
    }
    trimming.lock();
    try {
      if (Math.abs(now - cleanedUpAt) >= CLEAN_UP_INTERVAL) {
        // Caffeine leaves the expired values of a cache that nobody uses.
        cleanedUpAt = now;
        members.forEach(LocalEntries::cleanUp);
      }
      boolean evicted = true;
      while (evicted && used.get() > limit) {
        evicted =
            members.stream()
                .max(Comparator.comparingLong(LocalEntries::bytes))
                .map(LocalEntries::evictColdest)
                .orElse(false);
      }
    } finally {
      trimming.unlock();
    }
  }
}
