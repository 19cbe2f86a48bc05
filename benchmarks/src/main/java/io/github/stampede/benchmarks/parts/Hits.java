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

/** Hits in Redis, batches and misses, by JMH. */
final class Hits implements Part {
  private static final int KEYS = 2_000;
  private static final int ROUNDS = 5;
  private static final long MILLIS = 500;
  private static final Slice ONE = new Slice("hit", 1, KEYS, MILLIS);
  private static final List<Contender> CONTENDERS =
      List.of(
          STAMPEDE,
          Contender.STAMPEDE_CACHEABLE,
          Contender.STAMPEDE_DEFLATE,
          SPRING,
          Contender.SPRING_JSON,
          Contender.SPRING_LOCKING,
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
        Target.ONE_THREAD,
        overBestPeer(one, 1),
        Finding.atLeast(ratio(one, BARE), 0.9, "× the bare `GET`"));
    page.judge(Target.UNIFORM, overBestPeer(uniform, 1.2));
    page.judge(Target.HOT_KEY, overBestPeer(hot, 3));
    page.keep("hits.nodeMicros", one.of(STAMPEDE, sample -> sample.score().cpuMicros()).median());
    page.keep("hits.redisMicros", one.of(STAMPEDE, sample -> sample.redis().cpuMicros()).median());
    page.keep("hits.bytes", one.of(STAMPEDE, sample -> sample.redis().bytesOut()).median());

    Map<String, List<Double>> bars = new LinkedHashMap<>();
    for (Contender contender : CONTENDERS) {
      bars.put(
          contender.label(),
          Stream.of(one, uniform, hot)
              .map(rounds -> rounds.of(contender, Sample::perSecond).median() / 1000)
              .toList());
    }
    List<String> groups = List.of("1 thread", "64 threads, uniform keys", "64 threads, one key");
    page.write(
        "hits",
        page.show("hits", Plot.bars("Hits in Redis", "Thousand calls a second", groups, bars)),
        table(groups.get(0), one),
        table(groups.get(1), uniform),
        table(groups.get(2), hot));

    batches(lab, page, rigs.get(CONTENDERS.indexOf(STAMPEDE)));
    misses(lab, page, rigs);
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

  private static void batches(Lab lab, Page page, Rig rig) throws IOException {
    Slice batch = new Slice("batch", 1, KEYS, MILLIS);
    rig.warm(batch);
    Rounds<Slice, Sample> rounds =
        new Rounds<>(lab.interleave(ROUNDS, List.of(batch, ONE), rig::measure));
    Spread together = rounds.of(batch, Sample::micros);
    Spread apart = rounds.of(ONE, sample -> sample.micros() * CatalogBenchmark.BATCH);
    page.judge(Target.BATCH, Finding.atLeast(apart.over(together), 10, "×"));
    page.write(
        "batch",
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

  private static void misses(Lab lab, Page page, List<Rig> rigs) throws IOException {
    Rig bare = rigs.get(CONTENDERS.indexOf(BARE));
    List<Contender> left =
        List.of(
            Contender.STAMPEDE_CACHEABLE, Contender.STAMPEDE_DEFLATE, Contender.SPRING_JSON, BARE);
    Rounds<Contender, Sample> misses =
        Rig.compare(
            lab,
            ROUNDS,
            rigs.stream().filter(rig -> !left.contains(rig.contender())).toList(),
            new Slice("miss", 1, 1, MILLIS));
    Spread trip =
        Rig.compare(lab, ROUNDS, List.of(bare), new Slice("ping", 1, 1, MILLIS))
            .of(BARE, Sample::micros);
    Spread allowed = misses.of(SPRING, sample -> sample.micros() + 2 * trip.median());
    page.judge(
        Target.MISS,
        Finding.atMost(misses.of(STAMPEDE, Hits::roundTrips), 3, "round trips"),
        Finding.atMost(misses.of(STAMPEDE, Sample::micros).over(allowed), 1, "× that time"));
    page.keep(
        "hits.missRedisMicros", misses.of(STAMPEDE, sample -> sample.redis().cpuMicros()).median());
    Table table = new Table("One miss", "µs", "Round trips", "Redis CPU, µs");
    for (Contender contender : misses.subjects()) {
      table.row(
          contender.label(),
          misses.of(contender, Sample::micros),
          misses.of(contender, Hits::roundTrips).median(),
          misses.of(contender, sample -> sample.redis().cpuMicros()).median());
    }
    page.write("miss", table, "A bare round trip (`PING`) takes " + trip + " µs.");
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
