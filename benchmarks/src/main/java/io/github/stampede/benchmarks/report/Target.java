package io.github.stampede.benchmarks.report;

/** What Stampede aims at. */
public enum Target {
  ONE_THREAD("Redis hit", "1 × the best peer; 0.9 × bare Lettuce"),
  UNIFORM("64 threads", "1.2 × the best peer"),
  HOT_KEY("64 threads, one key", "3 × the best peer"),
  ALLOCATION("Allocation for a hit", "5,800 bytes"),
  ZSTD_RATE("Hits with Zstandard", "0.9 × the default"),
  BATCH("Batch of 100 hits", "12 × single hits"),
  LOCAL("Local hit", "2 × Caffeine and JetCache"),
  LOCAL_DEFAULT_KEY("Local hit, default key", "2 × Caffeine"),
  IN_PLACE("Hit in place", "1 × the unprotected manager"),
  MISS("Miss", "2 round trips; 1.5 × Spring's time; 1.6 × its Redis CPU"),
  MEMORY("Memory", "Under the peers, plain and compressed"),
  HERD("Cold key", "100 commands; 1.25 × Caffeine's p99"),
  EXPIRY("Expiring key", "15 × lower p99, 100 × fewer loads than Spring"),
  SCALE("10 × the keys, waiters or nodes", "Within 1.5 × a call; commands linear"),
  INVALIDATION(
      "Automatic invalidation",
      "Beside `@CacheEvict`, 2 points of hit ratio; hits 0.8 ×; queries 1.05 ×");

  private final String work;
  private final String aim;

  Target(String work, String aim) {
    this.work = work;
    this.aim = aim;
  }

  String work() {
    return work;
  }

  String aim() {
    return aim;
  }
}
