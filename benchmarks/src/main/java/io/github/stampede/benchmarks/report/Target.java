package io.github.stampede.benchmarks.report;

/** What Stampede aims at. */
public enum Target {
  ONE_THREAD("Redis hit, 1 thread", "1 × the best peer, 0.9 × the bare `GET`"),
  UNIFORM("Redis hits, 64 threads, uniform keys", "1.2 × the best peer"),
  HOT_KEY("Redis hits, 64 threads, one key, no local tier", "3 × the best peer"),
  LOCAL(
      "Local hit of an immutable value", "2 × `@Cacheable` on Caffeine, 2 × JetCache's local tier"),
  MISS("Miss with no contention", "3 round trips; at most Spring's time plus two round trips"),
  BATCH("Batch of 100 hits", "10 × as fast as 100 single hits"),
  HERD(
      "1,000 callers on a cold key, 4 nodes",
      "At most 100 commands; p99 at most 1.25 × Caffeine's"),
  EXPIRY(
      "One key, 2,000 calls a second, 2 s TTL", "p99 15 × lower than Spring's, 100 × fewer loads"),
  MEMORY(
      "Redis memory per entry",
      "Under Spring's, JetCache's and compressed Redisson's; header about 24 bytes"),
  SCALE(
      "10 × the keys, waiters or nodes",
      "Cost per call flat, heap bounded, commands linear in nodes"),
  INVALIDATION(
      "Automatic invalidation, 5% writes by key",
      "Hit ratio within 2 points of `@CacheEvict`; hits 0.8 × as fast; a query 1.05 × as slow");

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
