package io.github.stampede.benchmarks.jmh;

import io.github.stampede.benchmarks.app.Application;
import io.github.stampede.benchmarks.app.Catalog;
import io.github.stampede.benchmarks.fleet.Order;
import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** One JMH iteration of a method of {@link CatalogBenchmark}. */
public record Slice(String method, int threads, int keys, long millis)
    implements Order<Slice.Score> {
  private static volatile @Nullable Catalog current;

  /**
   * What a slice measured.
   *
   * @param compilingMillis how long the JIT compiler worked meanwhile
   */
  public record Score(
      double perSecond,
      double cpuMicros,
      double allocated,
      long calls,
      long loads,
      long compilingMillis)
      implements Serializable {}

  @Override
  public Score run(Application application) throws RunnerException {
    use(application.catalog());
    Options options =
        new OptionsBuilder()
            .include(CatalogBenchmark.class.getName() + "." + method + "$")
            .param("keys", Integer.toString(keys))
            .threads(threads)
            .forks(0)
            .warmupIterations(0)
            .measurementIterations(1)
            .measurementTime(TimeValue.milliseconds(millis))
            .addProfiler(GCProfiler.class)
            .addProfiler(CpuProfiler.class)
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT)
            .build();
    long loads = application.source().count();
    long compiling = compilingMillis();
    IterationResult result =
        new Runner(options)
            .runSingle()
            .getAggregatedResult()
            .getIterationResults()
            .iterator()
            .next();
    return new Score(
        result.getPrimaryResult().getScore(),
        secondary(result, CpuProfiler.LABEL),
        secondary(result, "gc.alloc.rate.norm"),
        result.getMetadata().getAllOps(),
        application.source().count() - loads,
        compilingMillis() - compiling);
  }

  static Catalog catalog() {
    return Objects.requireNonNull(current, "These benchmarks run only through benchmarks/run");
  }

  private static void use(Catalog catalog) {
    current = catalog;
  }

  private static double secondary(IterationResult result, String label) {
    return Objects.requireNonNull(result.getSecondaryResults().get(label), label).getScore();
  }

  private static long compilingMillis() {
    return ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
  }
}
