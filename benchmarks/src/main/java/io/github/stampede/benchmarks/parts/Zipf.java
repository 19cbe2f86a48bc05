package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Plot;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;

/**
 * Many keys of unequal heat in front of PostgreSQL, from a cold start, with one more protection
 * each time.
 */
final class Zipf implements Part {
  private static final int KEYS = 300;
  private static final int PER_SECOND = 1_500;
  private static final int QUERY_MILLIS = 40;
  private static final Duration TTL = Duration.ofSeconds(3);
  private static final Duration LENGTH = Duration.ofSeconds(8);
  private static final long STEP_NANOS = 250_000_000;

  private long nextKey;

  private record Sample(long start, Calls calls) {
    Calls cold() {
      return calls.between(start, start + TTL.toNanos());
    }

    Calls later() {
      return calls.since(start + TTL.toNanos());
    }
  }

  @Override
  public void run(Lab lab, Page page) throws IOException, SQLException {
    Postgres database = lab.own(new Postgres(100 * KEYS));
    Map<String, Setup> setups = new LinkedHashMap<>();
    setups.put("No protection", Setup.of(Contender.SPRING));
    setups.put("+ jitter", Setup.of(Contender.SPRING_JITTER));
    setups.put("+ single flight", Setup.of(Contender.LEASELESS));
    setups.put("+ lease", Setup.of(Contender.STAMPEDE).with("stampede.defaults.beta", "0"));
    setups.put("+ XFetch", Setup.of(Contender.STAMPEDE));
    setups.put(
        "+ stale window",
        Setup.of(Contender.STAMPEDE).with("stampede.defaults.stale-while-revalidate", "10s"));
    Map<String, Fleet> fleets = new LinkedHashMap<>();
    setups.forEach(
        (name, setup) -> {
          Fleet fleet =
              lab.fleet(
                  setup
                      .on(lab.redis())
                      .withTtl(TTL)
                      .withLoadMillis(QUERY_MILLIS)
                      .with(Setup.DATABASE, database.url()));
          // Fills the connection pools.
          fleet.traffic(Moment.now(), Duration.ofMillis(300), 200, unusedKeys()).join();
          fleets.put(name, fleet);
        });
    Rounds<String, Sample> rounds =
        new Rounds<>(
            lab.interleave(
                2, fleets.keySet(), name -> measure(Objects.requireNonNull(fleets.get(name)))));

    Table table =
        new Table(
            "Protection",
            "Queries, first 3 s",
            "p99 then, ms",
            "Queries, next 5 s",
            "p99 then, ms",
            "Errors");
    Map<String, Plot.Line> latency = new LinkedHashMap<>();
    Map<String, Plot.Line> queries = new LinkedHashMap<>();
    for (String name : rounds.subjects()) {
      table.row(
          name,
          rounds.of(name, sample -> sample.cold().loads().size()),
          rounds.of(name, sample -> sample.cold().millisAt(99)),
          rounds.of(name, sample -> sample.later().loads().size()),
          rounds.of(name, sample -> sample.later().millisAt(99)),
          rounds.of(name, sample -> sample.calls().errors().size()));
      latency.put(name, overTime(rounds.of(name), calls -> calls.histogram().getMean() / 1e6));
      queries.put(
          name,
          overTime(rounds.of(name), calls -> Math.max(1, calls.loads().size() * 1e9 / STEP_NANOS)));
    }
    page.write(
        "zipf",
        table,
        page.show(
            "zipf-loads",
            Plot.lines("Queries from a cold start", "Seconds", "Queries a second", queries)),
        page.show(
            "zipf-latency",
            Plot.lines("Latency from a cold start", "Seconds", "Mean latency (ms)", latency)
                .logarithmic()));
  }

  private Sample measure(Fleet fleet) {
    long start = Moment.inMillis(50);
    return new Sample(start, fleet.traffic(start, LENGTH, PER_SECOND, unusedKeys()).join());
  }

  private Keys unusedKeys() {
    nextKey += KEYS;
    return new Keys(nextKey, KEYS);
  }

  private static Plot.Line overTime(List<Sample> samples, ToDoubleFunction<Calls> quantity) {
    List<Long> steps =
        LongStream.iterate(0, at -> at < LENGTH.toNanos(), at -> at + STEP_NANOS).boxed().toList();
    return new Plot.Line(
        steps.stream().map(at -> at / 1e9).toList(),
        steps.stream()
            .map(
                at ->
                    Spread.of(
                            samples,
                            sample ->
                                quantity.applyAsDouble(
                                    sample
                                        .calls()
                                        .between(
                                            sample.start() + at, sample.start() + at + STEP_NANOS)))
                        .median())
            .toList());
  }
}
