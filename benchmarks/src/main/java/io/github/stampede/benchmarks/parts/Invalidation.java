package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.STAMPEDE_AUTO;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE_EVICTING;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.DatabaseOrders.Cost;
import io.github.stampede.benchmarks.fleet.DatabaseOrders.Mix;
import io.github.stampede.benchmarks.fleet.DatabaseOrders.Uncached;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.fleet.Node;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import io.github.stampede.testbed.RedisProcess;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Automatic invalidation beside evictions written by hand, in front of PostgreSQL. */
final class Invalidation implements Part {
  private static final int KEYS = 2_000;
  private static final int CALLS = 20_000;
  private static final double WRITE_SHARE = 0.05;
  private static final int MIXES = 2;
  private static final int ROUNDS = 9;
  private static final int QUERIES = 5_000;

  @Override
  public void run(Lab lab, Page page) throws Exception {
    Postgres database = lab.own(new Postgres((MIXES + 1) * KEYS));
    Rig byHand = start(lab, STAMPEDE_EVICTING, database);
    Rig auto = start(lab, STAMPEDE_AUTO, database);
    List<Rig> rigs = List.of(byHand, auto);
    Table table = new Table("Measure", "`@CacheEvict`", "`invalidation: auto`", "Ratio");
    List<Finding> findings = new ArrayList<>();

    Spread handHits = hitRatio(lab, byHand);
    Spread autoHits = hitRatio(lab, auto);
    table.row("Hit ratio, %", handHits, autoHits, autoHits.over(handHits));
    Spread lost =
        Spread.of(
            IntStream.range(0, handHits.rounds().size()).boxed().toList(),
            round -> handHits.rounds().get(round) - autoHits.rounds().get(round));
    findings.add(Finding.atMost(lost, 2, "points"));

    rigs.forEach(rig -> rig.node().run(new Orders.Fill(0, KEYS, 1)));
    rigs.forEach(rig -> rig.warmUp(new Slice("hit", 2, KEYS, 500)));
    for (int threads : new int[] {1, 64}) {
      Rounds<Contender, Sample> rounds =
          Rig.compare(lab, ROUNDS, rigs, new Slice("hit", threads, KEYS, 500));
      Spread untracked = rounds.of(STAMPEDE_EVICTING, Sample::perSecond);
      Spread tracked = rounds.of(STAMPEDE_AUTO, Sample::perSecond);
      String callers = threads == 1 ? "1 thread" : threads + " threads";
      table.row("Hits a second, " + callers, untracked, tracked, tracked.over(untracked));
      findings.add(Finding.atLeast(tracked.over(untracked), 0.8, "× with " + callers));
    }

    auto.node().run(new Uncached(6 * QUERIES));
    List<Cost> costs =
        IntStream.range(0, lab.rounds(ROUNDS))
            .mapToObj(round -> auto.node().run(new Uncached(QUERIES)))
            .toList();
    Spread plain = Spread.of(costs, Cost::untracked);
    Spread tracked = Spread.of(costs, Cost::tracked);
    table.row("Uncached query, median µs", plain, tracked, tracked.over(plain));
    findings.add(Finding.atMost(tracked.over(plain), 1.05, "× a query's time"));

    page.judge(Target.INVALIDATION, findings.toArray(Finding[]::new));
    page.print(table);
  }

  private static Rig start(Lab lab, Contender contender, Postgres database) {
    RedisProcess redis = lab.redis();
    Setup setup = Setup.of(contender).on(redis).with(Setup.DATABASE, database.url());
    // An outage's fallback would count as hits.
    Node node = lab.jvm(contender).open(setup.with("stampede.redis.timeout", "10s")).join();
    return new Rig(lab, contender, node, redis);
  }

  /** Each round starts cold, on keys of its own, with the same calls for both contenders. */
  private static Spread hitRatio(Lab lab, Rig rig) {
    return Spread.of(
        IntStream.rangeClosed(1, lab.rounds(MIXES)).boxed().toList(),
        round ->
            rig.node()
                .run(new Mix(new Keys((long) round * KEYS, KEYS), CALLS, WRITE_SHARE, round)));
  }
}
