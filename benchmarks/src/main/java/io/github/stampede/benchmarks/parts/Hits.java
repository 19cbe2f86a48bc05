package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.BARE;
import static io.github.stampede.benchmarks.app.Contender.SPRING;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.jmh.CatalogBenchmark;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Plot;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import java.io.IOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Hits in Redis and batches, by JMH. Then {@link Misses} goes on with the warm JVMs. */
final class Hits implements Part {
  static final int KEYS = 2_000;
  private static final int ROUNDS = 5;
  private static final long MILLIS = 300;
  private static final Slice ONE = new Slice("hit", 1, KEYS, MILLIS);
  private static final List<Contender> CONTENDERS =
      List.of(
          STAMPEDE,
          Contender.STAMPEDE_ZSTD,
          SPRING,
          Contender.SPRING_JSON,
          Contender.REDISSON,
          Contender.JETCACHE_KRYO,
          BARE);

  @Override
  public void run(Lab lab, Page page) throws IOException {
    List<Rig> rigs = Rig.start(lab, CONTENDERS, KEYS);
    // With many threads the compiler would get too little of the cores to finish.
    rigs.forEach(rig -> rig.warmUp(new Slice("hit", 2, KEYS, 1_000)));
    Rounds<Contender, Sample> uniform =
        Rig.compare(lab, ROUNDS, rigs, new Slice("hit", 64, KEYS, MILLIS));
    Rounds<Contender, Sample> hot = Rig.compare(lab, ROUNDS, rigs, new Slice("hit", 64, 1, MILLIS));
    Rounds<Contender, Sample> one = Rig.compare(lab, ROUNDS, rigs, ONE);

    page.judge(
        Target.ONE_THREAD, overBestPeer(one, 1), Finding.atLeast(ratio(one, BARE), 0.9, "×"));
    page.judge(Target.UNIFORM, overBestPeer(uniform, 1.2));
    page.judge(Target.HOT_KEY, overBestPeer(hot, 3));
    page.judge(
        Target.ALLOCATION,
        Finding.atMost(one.of(STAMPEDE, sample -> sample.score().allocated()), 5_800, "bytes"));
    page.judge(
        Target.ZSTD_RATE,
        Finding.atLeast(zstdRate(one), 0.9, "×"),
        Finding.atLeast(zstdRate(uniform), 0.9, "× with 64 threads"));
    page.keep("hits.nodeMicros", one.of(STAMPEDE, sample -> sample.score().cpuMicros()).median());
    page.keep("hits.redisMicros", one.of(STAMPEDE, sample -> sample.redis().cpuMicros()).median());
    page.keep("hits.bytes", one.of(STAMPEDE, sample -> sample.redis().bytesOut()).median());

    Map<String, List<Double>> bars = new LinkedHashMap<>();
    Table table =
        new Table("Calls a second", "1 thread", "64 threads", "64, one key", "Bytes allocated");
    for (Contender contender : CONTENDERS) {
      List<Spread> rates =
          Stream.of(one, uniform, hot)
              .map(rounds -> rounds.of(contender, Sample::perSecond))
              .toList();
      bars.put(contender.label(), rates.stream().map(rate -> rate.median() / 1000).toList());
      table.row(
          contender.label(),
          rates.get(0),
          rates.get(1),
          rates.get(2),
          one.of(contender, sample -> sample.score().allocated()).median());
    }
    List<String> groups = List.of("1 thread", "64 threads, uniform keys", "64 threads, one key");
    page.print(table(groups.get(0), one));
    page.write(
        "hits",
        page.show("hits", Plot.bars("Hits in Redis", "Thousand calls a second", groups, bars)),
        table);

    batches(lab, page, rigs.get(CONTENDERS.indexOf(STAMPEDE)));
    new Misses(lab, rigs).run(page);
  }

  static Table table(String title, Rounds<Contender, Sample> rounds) {
    Table table =
        new Table(
            title,
            "Calls a second",
            "JVM CPU, µs a call",
            "Redis CPU, µs a call",
            "Bytes allocated a call");
    for (Contender contender : rounds.subjects()) {
      table.row(
          contender.label(),
          rounds.of(contender, Sample::perSecond),
          rounds.of(contender, sample -> sample.score().cpuMicros()).median(),
          Math.round(100 * rounds.of(contender, sample -> sample.redis().cpuMicros()).median())
              / 100.0,
          rounds.of(contender, sample -> sample.score().allocated()).median());
    }
    return table;
  }

  private static void batches(Lab lab, Page page, Rig rig) {
    Slice batch = new Slice("batch", 1, KEYS, MILLIS);
    rig.warm(batch);
    Rounds<Slice, Sample> rounds =
        new Rounds<>(lab.interleave(ROUNDS, List.of(batch, ONE), rig::measure));
    Spread together = rounds.of(batch, Sample::micros);
    Spread apart = rounds.of(ONE, sample -> sample.micros() * CatalogBenchmark.BATCH);
    page.judge(Target.BATCH, Finding.atLeast(apart.over(together), 12, "×"));
    page.print(
        new Table("100 hits", "µs", "Round trips")
            .row(
                "One batch",
                together,
                rounds.of(batch, sample -> sample.redis().replies()).median())
            .row(
                "One by one",
                apart,
                rounds
                    .of(ONE, sample -> sample.redis().replies() * CatalogBenchmark.BATCH)
                    .median()));
  }

  private static Spread zstdRate(Rounds<Contender, Sample> rounds) {
    return rounds
        .of(Contender.STAMPEDE_ZSTD, Sample::perSecond)
        .over(rounds.of(STAMPEDE, Sample::perSecond));
  }

  /** To one decimal, which leaves out the heartbeats. */
  static double roundTrips(Sample sample) {
    return Math.round(sample.redis().replies() * 10) / 10.0;
  }

  private static Finding overBestPeer(Rounds<Contender, Sample> rounds, double aim) {
    Contender best =
        rounds.subjects().stream()
            .filter(Contender::isPeer)
            .max(Comparator.comparingDouble(peer -> rounds.of(peer, Sample::perSecond).median()))
            .orElseThrow();
    return Finding.atLeast(ratio(rounds, best), aim, "× " + best.label());
  }

  private static Spread ratio(Rounds<Contender, Sample> rounds, Contender other) {
    return rounds.of(STAMPEDE, Sample::perSecond).over(rounds.of(other, Sample::perSecond));
  }
}
