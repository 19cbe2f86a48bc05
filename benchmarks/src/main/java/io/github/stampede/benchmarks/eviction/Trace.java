package io.github.stampede.benchmarks.eviction;

import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;

/** The keys that a cache is asked for, the same in every run. */
enum Trace {
  /** Popularity follows Zipf's law, and never changes. */
  ZIPF("Zipf"),
  /** Every other stretch of reads is a scan of keys that are never read again. */
  SCANS("Zipf with scans"),
  /** All keys are replaced by new ones at intervals, as news is. */
  SHIFTING("Zipf, new keys every 20,000 reads");

  static final int READS = 300_000;

  /** Caffeine and Redis note the time of a read only to the second, so the pace matters. */
  static final int READS_PER_SECOND = 2_000;

  /** How many keys each cache has room for. */
  static final int CAPACITY = 5_000;

  private static final int KEYS = 100_000;
  private static final int WARM_UP = 100_000;
  private static final int SCAN = 2 * CAPACITY;
  private static final int SHIFT = 20_000;

  final String heading;

  Trace(String heading) {
    this.heading = heading;
  }

  int[] keys() {
    ZipfDistribution ranks = new ZipfDistribution(new Well19937c(1), KEYS, 1);
    IntUnaryOperator key =
        switch (this) {
          case ZIPF -> read -> ranks.sample();
          case SCANS -> read -> isScan(read) ? KEYS + 1 + read : ranks.sample();
          case SHIFTING -> read -> read / SHIFT * KEYS + ranks.sample();
        };
    return IntStream.range(0, READS).map(key).toArray();
  }

  /** The share of hits after the warm-up. A scan can only miss, so its reads are left out. */
  double hitRatio(boolean[] hits) {
    return IntStream.range(WARM_UP, READS)
        .filter(read -> !isScan(read))
        .map(read -> hits[read] ? 1 : 0)
        .average()
        .orElseThrow();
  }

  private boolean isScan(int read) {
    return this == SCANS && read / SCAN % 2 == 1;
  }
}
