package io.github.stampede.benchmarks.jmh;

import io.github.stampede.benchmarks.app.BareCatalog;
import io.github.stampede.benchmarks.app.Catalog;
import io.github.stampede.benchmarks.app.DefaultKeys;
import io.github.stampede.benchmarks.app.Product;
import io.github.stampede.benchmarks.app.StampedeCatalog;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Calls of the cached method. */
@State(Scope.Benchmark)
public class CatalogBenchmark {
  /** How many keys a batch has. */
  public static final int BATCH = 100;

  private static final AtomicLong UNUSED_KEYS = new AtomicLong(1_000_000_000);

  private final Catalog catalog = Slice.catalog();

  /** How many keys, from zero on, are cached. */
  @Param("1")
  public int keys;

  @Benchmark
  public Product hit() {
    return catalog.find(ThreadLocalRandom.current().nextInt(keys));
  }

  @Benchmark
  public Product defaultKey() {
    return ((DefaultKeys) catalog).byId(ThreadLocalRandom.current().nextInt(keys));
  }

  @Benchmark
  public Product twoArguments() {
    return ((DefaultKeys) catalog).byIdAndLanguage(ThreadLocalRandom.current().nextInt(keys), "en");
  }

  @Benchmark
  public Product miss() {
    return catalog.find(UNUSED_KEYS.incrementAndGet());
  }

  @Benchmark
  public Map<Long, Product> batch() {
    long first = ThreadLocalRandom.current().nextInt(keys - BATCH);
    return ((StampedeCatalog) catalog)
        .findAll(LongStream.range(first, first + BATCH).boxed().toList());
  }

  @Benchmark
  public String ping() {
    return ((BareCatalog) catalog).ping();
  }
}
