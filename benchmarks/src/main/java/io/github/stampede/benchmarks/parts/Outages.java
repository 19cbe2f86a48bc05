package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Catalog;
import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.SentinelGroup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToDoubleFunction;

/**
 * Redis hangs, dies or fails over under load. The cases of a round run at once, each on its own
 * servers.
 */
final class Outages implements Part {
  private static final int PER_SECOND = 400;
  private static final int TIMEOUT_MILLIS = 500;
  private static final long SECOND = 1_000_000_000;

  private final Claims claims = new Claims();
  private long key;

  record Outage(String name, Contender contender, Fleet fleet, Runnable begin, Runnable end) {}

  /** The calls of a run, from after its first load, and how long the last node took to recover. */
  record Sample(long start, Calls all, double recoveryMillis) {
    Calls calls() {
      return all.since(start + SECOND);
    }
  }

  @Override
  public void run(Lab lab, Page page) throws Exception {
    Setup plain = Guarantees.setup(Contender.STAMPEDE);
    Setup local =
        Guarantees.setup(Contender.STAMPEDE_LOCAL)
            .with("stampede.defaults.stale-while-revalidate", "10s");

    Outage frozen = frozen(lab, "Redis frozen for 10 s", plain);
    Outage killed = killed(lab, "Redis killed for 10 s", plain);
    Outage cushioned = frozen(lab, "Frozen; local tier, stale window", local);
    Outage jetCache =
        frozen(
            lab,
            "Frozen, JetCache with its local tier",
            Guarantees.setup(Contender.JETCACHE_LOCAL_REFRESH));

    Map<Outage, List<Sample>> samples = new LinkedHashMap<>();
    for (int round = 0; round < lab.rounds(2); round++) {
      round(List.of(frozen, killed, cushioned, jetCache))
          .forEach(
              (outage, sample) ->
                  samples.computeIfAbsent(outage, any -> new ArrayList<>()).add(sample));
    }
    Rounds<Outage, Sample> rounds = new Rounds<>(samples);
    for (Outage outage : List.of(frozen, killed)) {
      claims.add(
          outage.name(),
          "No errors; no call over 700 ms; 60 loads; back within 2 s",
          Finding.neverOver(rounds.of(outage, sample -> sample.all().errors().size()), 0, ""),
          Finding.neverOver(
              rounds.of(outage, sample -> sample.all().millisAt(100)),
              TIMEOUT_MILLIS + Guarantees.LOAD_MILLIS,
              "ms"),
          Finding.neverOver(rounds.of(outage, sample -> sample.all().loads().size()), 60, ""),
          Finding.neverOver(rounds.of(outage, Sample::recoveryMillis), 2_000, "ms"));
    }
    ToDoubleFunction<Sample> slow = sample -> sample.calls().percentSlowerThan(100);
    claims.add(
        cushioned.name(),
        "0.5% of calls over 100 ms",
        Finding.neverOver(rounds.of(cushioned, slow), 0.5, "%"));
    Table table = new Table("Outage", "Calls over 100 ms, %", "Slowest, ms", "Loads", "Errors");
    for (Outage outage : rounds.subjects()) {
      table.row(
          outage.name(),
          rounds.of(outage, slow),
          rounds.of(outage, sample -> sample.calls().millisAt(100)),
          rounds.of(outage, sample -> sample.all().loads().size()),
          rounds.of(outage, sample -> sample.all().errors().size()));
    }
    lab.tidy();
    failovers(lab, plain);
    page.print(table);
    page.write("outages", claims);
  }

  static Outage killed(Lab lab, String name, Setup setup) {
    RedisProcess redis = lab.redis();
    return new Outage(
        name, setup.contender(), lab.fleet(setup.on(redis)), redis::kill, redis::restart);
  }

  static Outage frozen(Lab lab, String name, Setup setup) {
    RedisProcess redis = lab.redis();
    Fleet fleet = lab.own(Fleet.open(lab.jvms(), setup.on(redis)));
    fleet.run(new Orders.Fill(0, 1, 500));
    return new Outage(name, setup.contender(), fleet, redis::freeze, redis::thaw);
  }

  Map<Outage, Sample> round(List<Outage> outages) {
    long start = Fleet.soon();
    Keys keys = Keys.only(++key);
    List<CompletableFuture<Calls>> traffic =
        outages.stream()
            .map(outage -> outage.fleet().traffic(start, Duration.ofSeconds(20), PER_SECOND, keys))
            .toList();
    // At another point of the key's life in each round.
    long begin = start + 4 * SECOND + key * 7 * SECOND / 10;
    Moment.await(begin);
    outages.forEach(outage -> outage.begin().run());
    Moment.await(begin + 10 * SECOND);
    List<CompletableFuture<Double>> recoveries = outages.stream().map(Outages::end).toList();
    Map<Outage, Sample> samples = new LinkedHashMap<>();
    for (int i = 0; i < outages.size(); i++) {
      samples.put(
          outages.get(i), new Sample(start, traffic.get(i).join(), recoveries.get(i).join()));
    }
    return samples;
  }

  private static CompletableFuture<Double> end(Outage outage) {
    outage.end().run();
    long endedAt = Moment.now();
    return outage.contender().isStampede()
        ? outage
            .fleet()
            .start(new Orders.AwaitRecovery())
            .thenApply(moments -> (Collections.max(moments) - endedAt) / 1e6)
        : CompletableFuture.completedFuture(Double.NaN);
  }

  private void failovers(Lab lab, Setup setup) {
    RedisCluster cluster = lab.own(RedisCluster.start(3, 1));
    SentinelGroup sentinels = lab.own(SentinelGroup.start());
    Fleet onCluster = lab.fleet(setup.on(cluster));
    Fleet onSentinel = lab.fleet(setup.on(sentinels));
    long start = Fleet.soon();
    Duration length = Duration.ofSeconds(10);
    CompletableFuture<Calls> clusterCalls =
        onCluster.traffic(start, length, PER_SECOND, Keys.only(++key));
    CompletableFuture<Calls> sentinelCalls =
        onSentinel.traffic(start, length, PER_SECOND, Keys.only(key));
    Moment.await(start + 2 * SECOND);
    CompletableFuture<?> promoted =
        CompletableFuture.runAsync(sentinels::killPrimary, task -> new Thread(task).start());
    cluster.killPrimary(cluster.primaryOf("stampede:{" + Catalog.CACHE + ":" + key + "}"));
    promoted.join();
    failedOver("Cluster: the key's primary is killed", clusterCalls.join());
    failedOver("Sentinel: the primary is killed", sentinelCalls.join());
  }

  private void failedOver(String situation, Calls calls) {
    claims.add(
        situation,
        "No errors",
        new Finding(
            "%d of %,d; slowest %s ms; %d loads in 10 s"
                .formatted(
                    calls.errors().size(),
                    calls.calls().size(),
                    Spread.number(calls.millisAt(100)),
                    calls.loads().size()),
            calls.errors().isEmpty()));
  }
}
