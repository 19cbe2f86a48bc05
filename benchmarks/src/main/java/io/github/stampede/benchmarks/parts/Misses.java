package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.BARE;
import static io.github.stampede.benchmarks.app.Contender.SPRING;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE_READING_FIRST;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * Misses with no contention, on loopback and then across a network, where round trips decide.
 *
 * @param warm the rigs that have measured hits
 */
record Misses(Lab lab, List<Rig> warm) {
  private static final Duration DELAY = Duration.ofMillis(1);
  private static final int KEYS = 100;
  private static final Slice MISS = new Slice("miss", 1, 1, 300);
  private static final Slice HIT = new Slice("hit", 1, KEYS, 200);
  private static final Slice PING = new Slice("ping", 1, 1, 200);
  private static final int ROUNDS = 5;
  private static final int DISTANT_ROUNDS = 3;

  void run(Page page) throws IOException {
    RedisProcess redis = lab.redis();
    Rig readingFirst = warm(STAMPEDE).beside(Setup.of(STAMPEDE_READING_FIRST).on(redis), redis);
    readingFirst.node().run(new Orders.Fill(0, KEYS, 1));
    List<Rig> rigs = new ArrayList<>(List.of(warm(STAMPEDE), readingFirst, warm(SPRING)));
    rigs.addAll(Rig.start(lab, List.of(Contender.SPRING_4, Contender.REDISSON_LEASES), KEYS));
    rigs.add(warm(Contender.JETCACHE_KRYO));
    Rounds<Contender, Sample> near = Rig.compare(lab, ROUNDS, rigs, MISS);

    List<Rig> distant = rigs.stream().map(this::distant).toList();
    Rounds<Contender, Sample> far = settled(distant, MISS);
    Rounds<Contender, Sample> farHits = settled(distant, HIT);
    Spread trip = settled(List.of(distant(warm(BARE))), PING).of(BARE, Misses::millis);

    ToDoubleFunction<Sample> redisMicros = sample -> sample.redis().cpuMicros();
    page.judge(
        Target.MISS,
        Finding.atMost(near.of(STAMPEDE, Hits::roundTrips), 2, "round trips"),
        Finding.atMost(overSpring(near, Sample::micros), 1.5, "×"),
        Finding.atMost(overSpring(near, redisMicros), 1.6, "×"));
    // The capacity model is of a cache that mostly hits.
    page.keep("hits.missRedisMicros", near.of(STAMPEDE_READING_FIRST, redisMicros).median());
    Table table =
        new Table(
            "Miss", "µs", "Round trips", "Redis CPU, µs", "Distant miss, ms", "Distant hit, ms");
    for (Contender contender : near.subjects()) {
      table.row(
          contender.label(),
          near.of(contender, Sample::micros),
          near.of(contender, Hits::roundTrips).median(),
          near.of(contender, redisMicros).median(),
          far.of(contender, Misses::millis).median(),
          farHits.of(contender, Misses::millis).median());
    }
    page.write("miss", table, "A distant `PING` takes " + trip + " ms.");
  }

  private Rig warm(Contender contender) {
    return warm.stream().filter(rig -> rig.contender() == contender).findAny().orElseThrow();
  }

  private Rig distant(Rig near) {
    TcpProxy link = lab.own(TcpProxy.distant(near.redis(), DELAY));
    return near.beside(Setup.of(near.contender()).on(link), near.redis());
  }

  /** A first turn opens the connections, and does not count. */
  private Rounds<Contender, Sample> settled(List<Rig> rigs, Slice slice) {
    rigs.forEach(rig -> rig.node().run(slice));
    return Rig.inTurns(lab, DISTANT_ROUNDS, rigs, slice);
  }

  private static Spread overSpring(
      Rounds<Contender, Sample> rounds, ToDoubleFunction<Sample> quantity) {
    return rounds.of(STAMPEDE, quantity).over(rounds.of(SPRING, quantity));
  }

  private static double millis(Sample sample) {
    return sample.micros() / 1000;
  }
}
