package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.SPRING;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Plot;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToDoubleFunction;
import org.HdrHistogram.Histogram;

/** One hot key that keeps expiring. */
final class Expiry implements Part {
  private static final int PER_SECOND = 2_000;
  private static final Duration FIRST_LOAD = Duration.ofMillis(700);
  private static final Duration MEASURED = Duration.ofMillis(4_400);
  private static final List<Contender> CONTENDERS =
      List.of(
          STAMPEDE,
          SPRING,
          Contender.SPRING_LOCKING,
          Contender.REDISSON,
          Contender.JETCACHE_REFRESH);

  private final AtomicLong keys = new AtomicLong();

  @Override
  public void run(Lab lab, Page page) throws IOException {
    Map<Contender, Fleet> fleets = new LinkedHashMap<>();
    for (Contender contender : CONTENDERS) {
      Setup setup =
          Setup.of(contender).on(lab.redis()).withTtl(Duration.ofSeconds(2)).withLoadMillis(200);
      // One key only, as JetCache would go on refreshing all that the warm-up had touched.
      Fleet fleet = lab.own(Fleet.open(lab.jvms(), setup));
      fleet.run(new Orders.Fill(0, 1, 1_000));
      fleets.put(contender, fleet);
    }
    Rounds<Contender, Calls> rounds =
        new Rounds<>(
            lab.interleave(
                3,
                CONTENDERS,
                contender -> measure(Objects.requireNonNull(fleets.get(contender)))));

    ToDoubleFunction<Calls> p99 = calls -> calls.millisAt(99);
    ToDoubleFunction<Calls> loads = calls -> calls.loads().size();
    page.judge(
        Target.EXPIRY,
        Finding.atLeast(rounds.of(SPRING, p99).over(rounds.of(STAMPEDE, p99)), 15, "×"),
        Finding.atLeast(rounds.of(SPRING, loads).over(rounds.of(STAMPEDE, loads)), 100, "×"));
    Table table = new Table("Cache", "Loads in 4.4 s", "p99, ms", "Errors");
    Map<String, Histogram> latencies = new LinkedHashMap<>();
    for (Contender contender : CONTENDERS) {
      table.row(
          contender.label(),
          rounds.of(contender, loads),
          rounds.of(contender, p99),
          rounds.of(contender, calls -> calls.errors().size()));
      latencies.put(contender.label(), Calls.sum(rounds.of(contender)).histogram());
    }
    page.write(
        "expiry",
        page.show("expiry", Plot.percentiles("A hot key that expires", latencies)),
        table);
  }

  private Calls measure(Fleet fleet) {
    long start = Moment.inMillis(50);
    return fleet
        .traffic(start, FIRST_LOAD.plus(MEASURED), PER_SECOND, Keys.only(keys.incrementAndGet()))
        .join()
        .since(start + FIRST_LOAD.toNanos());
  }
}
