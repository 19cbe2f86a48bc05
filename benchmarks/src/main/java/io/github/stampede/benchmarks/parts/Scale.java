package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Jvm;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.ColdKey.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import io.github.stampede.testbed.RedisProcess;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Ten times the keys, the waiters and the nodes. */
final class Scale implements Part {
  /** What counts as flat: far from the tenfold of a cost that grows with the load. */
  private static final double FLAT = 1.5;

  private static final int EVICTIONS = 1_000;

  private final Table table = new Table("Quantity", "Small", "10 × as many", "Ratio");
  private final List<Finding> findings = new ArrayList<>();
  private long key;

  @Override
  public void run(Lab lab, Page page) throws Exception {
    keys(lab);
    lab.tidy();
    waiters(lab);
    lab.tidy();
    nodes(lab, page);
    lab.tidy();
    heartbeats(lab, page);
    page.judge(Target.SCALE, findings.toArray(Finding[]::new));
    page.print(table);
  }

  private void keys(Lab lab) {
    Rig rig = Rig.start(lab, List.of(Contender.STAMPEDE), 3_000).get(0);
    Slice few = new Slice("hit", 8, 3_000, 400);
    Slice many = new Slice("hit", 8, 30_000, 400);
    rig.warmUp(new Slice("hit", 2, few.keys(), 1_000));
    double heap = rig.node().run(new Orders.LiveHeap()) / 1e6;
    rig.node().run(new Orders.Fill(0, many.keys(), 1));
    rig.warm(many);
    Rounds<Slice, Rig.Sample> rounds =
        new Rounds<>(lab.interleave(5, List.of(few, many), rig::measure));
    ToDoubleFunction<Rig.Sample> cpu = sample -> sample.score().cpuMicros();
    findings.add(
        Finding.atMost(
            row("3,000 keys: JVM CPU, µs a hit", rounds.of(few, cpu), rounds.of(many, cpu)),
            FLAT,
            "× CPU a hit"));
    double laterHeap = rig.node().run(new Orders.LiveHeap()) / 1e6;
    findings.add(
        Finding.atMost(
            row(
                "3,000 keys: live heap, MB",
                new Spread(List.of(heap)),
                new Spread(List.of(laterHeap))),
            FLAT,
            "× heap"));
  }

  private void waiters(Lab lab) {
    RedisProcess redis = lab.redis();
    Fleet fleet = lab.fleet(Setup.of(Contender.STAMPEDE).on(redis).withLoadMillis(500));
    Sample.take(fleet, redis, 1_000, ++key);
    Rounds<Integer, Sample> rounds =
        new Rounds<>(
            lab.interleave(
                3, List.of(400, 4_000), callers -> Sample.take(fleet, redis, callers, ++key)));
    ToDoubleFunction<Sample> cpu =
        sample -> sample.calls().cpuNanos() / 1e3 / sample.calls().calls().size();
    ToDoubleFunction<Sample> allocated =
        sample -> (double) sample.calls().allocated() / sample.calls().calls().size();
    findings.add(
        Finding.atMost(
            row("400 waiters: CPU, µs each", rounds.of(400, cpu), rounds.of(4_000, cpu)),
            FLAT,
            "× CPU a waiter"));
    row(
        "400 waiters: bytes allocated each",
        rounds.of(400, allocated),
        rounds.of(4_000, allocated));
    row(
        "400 waiters: Redis commands",
        rounds.of(400, Sample::commands),
        rounds.of(4_000, Sample::commands));
  }

  private void nodes(Lab lab, Page page) {
    RedisProcess small = lab.redis();
    RedisProcess large = lab.redis();
    Setup setup = Setup.of(Contender.STAMPEDE).withLoadMillis(200);
    Fleet four = lab.fleet(setup.on(small));
    List<Jvm> tenEach = Collections.nCopies(10, lab.jvms()).stream().flatMap(List::stream).toList();
    Fleet forty = lab.own(Fleet.open(tenEach, setup.on(large))).warmed(5);
    Rounds<RedisProcess, Sample> rounds =
        new Rounds<>(
            lab.interleave(
                3,
                List.of(small, large),
                redis -> Sample.take(redis.equals(small) ? four : forty, redis, 1_000, ++key)));
    findings.add(
        Finding.atMost(
            row(
                "4 nodes: Redis commands in a herd of 1,000",
                rounds.of(small, Sample::commands),
                rounds.of(large, Sample::commands)),
            10 * FLAT,
            "× commands for 10 × the nodes"));
    ToDoubleFunction<Sample> loads = sample -> sample.calls().loads().size();
    row("4 nodes: loads in that herd", rounds.of(small, loads), rounds.of(large, loads));

    page.keep("scale.herdCommands", rounds.of(large, Sample::commands).median() / tenEach.size());

    settle(small, four);
    settle(large, forty);
    Rounds<RedisProcess, RedisUsage> evictions =
        new Rounds<>(
            lab.interleave(
                5,
                List.of(small, large),
                redis -> evict(redis, redis.equals(small) ? four : forty)));
    row(
        "4 nodes: Redis CPU, µs an eviction",
        evictions.of(small, RedisUsage::cpuMicros),
        evictions.of(large, RedisUsage::cpuMicros));
    row(
        "4 nodes: bytes out of Redis for an eviction",
        evictions.of(small, RedisUsage::bytesOut),
        evictions.of(large, RedisUsage::bytesOut));
    page.keep("scale.evictionRedisMicros", evictions.of(large, RedisUsage::cpuMicros).median());
  }

  /** Waits until the nodes listen only to the notices that concern them. */
  private static void settle(RedisProcess redis, Fleet fleet) {
    while (redis.number("PUBLISH", "stampede:notices:0", "no notice") > 0) {
      fleet.warmed(1);
      Moment.await(Moment.inMillis(500));
    }
    Moment.await(Moment.inMillis(1_000));
  }

  private RedisUsage evict(RedisProcess redis, Fleet fleet) {
    RedisUsage before = RedisUsage.of(redis);
    for (int i = 0; i < EVICTIONS; i++) {
      fleet.nodes().get(0).run(new Orders.Evict(++key));
    }
    return RedisUsage.of(redis).since(before).per(EVICTIONS);
  }

  /** Nodes that hold a local copy check on Redis as often as busy ones, and send nothing else. */
  private static void heartbeats(Lab lab, Page page) {
    RedisProcess redis = lab.redis();
    settle(redis, lab.fleet(Setup.of(Contender.STAMPEDE_LOCAL).on(redis)));
    RedisUsage before = RedisUsage.of(redis);
    Moment.await(Moment.inMillis(6_000));
    RedisUsage each = RedisUsage.of(redis).since(before).per(6.0 * Lab.NODES);
    page.keep("scale.heartbeatRedisMicros", each.cpuMicros());
    page.keep("scale.heartbeatCommands", each.commands());
  }

  private Spread row(String quantity, Spread small, Spread large) {
    table.row(quantity, small, large, large.over(small).median());
    return large.over(small);
  }
}
