package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Catalog;
import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.jmh.Slice;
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
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** Measures this build beside an earlier one. They take turns, or meet the same fault at once. */
public final class Regression {
  /** The experiments, in the order that they run. */
  public static final List<String> PARTS = List.of("hits", "local", "herd", "outages", "failovers");

  private static final int KEYS = 1_000;

  /** Two JVMs can compile the same build into code whose speed differs by more than a tenth. */
  private static final int FORKS = 5;

  /** The servers' own election varies by a second from one round to the next. */
  private static final int FAILOVERS = 11;

  private final Lab before;
  private final Lab now;
  private final Table table = new Table("Measure", "Before", "Now", "Now ÷ before");
  private final AtomicLong keys = new AtomicLong();

  private record Failover(Calls calls, double electionMillis, double recoveryMillis) {}

  public Regression(Lab before, Lab now) {
    this.before = before;
    this.now = now;
  }

  public Table run(List<String> parts) throws Exception {
    for (String part : parts) {
      switch (part) {
        case "hits" -> hits();
        case "local" ->
            slices(Contender.STAMPEDE_LOCAL, Map.of("Local hits", new Slice("hit", 1, KEYS, 500)));
        case "herd" -> herd();
        case "outages" -> outages();
        default -> failovers();
      }
      before.tidy();
      now.tidy();
    }
    return table;
  }

  private void hits() throws Exception {
    Map<String, Slice> slices = new LinkedHashMap<>();
    slices.put("Hits, 64 threads", new Slice("hit", 64, KEYS, 500));
    slices.put("Hits, 64 threads, one key", new Slice("hit", 64, 1, 500));
    slices.put("Hits, 1 thread", new Slice("hit", 1, KEYS, 500));
    slices.put("Misses, 1 thread", new Slice("miss", 1, 1, 500));
    slices(Contender.STAMPEDE, slices);
  }

  private void slices(Contender contender, Map<String, Slice> slices) throws Exception {
    Map<String, Map<Lab, List<Rig.Sample>>> samples = new LinkedHashMap<>();
    for (int fork = 0; fork < now.rounds(FORKS); fork++) {
      Map<Lab, Rig> rigs = inBoth(lab -> Rig.start(lab, List.of(contender), KEYS).get(0));
      rigs.values().forEach(rig -> rig.warmUp(new Slice("hit", 2, KEYS, 1_000)));
      slices.forEach(
          (name, slice) -> {
            rigs.values().forEach(rig -> rig.warm(slice));
            Rounds<Lab, Rig.Sample> rounds =
                inTurn(7, lab -> Objects.requireNonNull(rigs.get(lab)).measure(slice));
            samples
                .computeIfAbsent(name, first -> inBoth(lab -> new ArrayList<>()))
                .forEach((lab, all) -> all.addAll(rounds.of(lab)));
          });
      before.tidy();
      now.tidy();
    }
    samples.forEach(
        (name, all) -> row(name + ", a second", new Rounds<>(all), Rig.Sample::perSecond));
  }

  private void herd() {
    Map<Lab, Supplier<ColdKey.Sample>> herds =
        inBoth(
            lab -> {
              RedisProcess redis = lab.redis();
              Fleet fleet = lab.fleet(Setup.of(Contender.STAMPEDE).on(redis).withLoadMillis(200));
              return () -> ColdKey.Sample.take(fleet, redis, 1_000, keys.incrementAndGet());
            });
    inTurn(1, lab -> Objects.requireNonNull(herds.get(lab)).get()); // Warms the waiting path.
    Rounds<Lab, ColdKey.Sample> rounds =
        inTurn(7, lab -> Objects.requireNonNull(herds.get(lab)).get());
    row("Herd of 1,000: loads", rounds, sample -> sample.calls().loads().size());
    row("Herd of 1,000: Redis commands", rounds, ColdKey.Sample::commands);
    row("Herd of 1,000: p99, ms", rounds, ColdKey.Sample::p99);
  }

  private void outages() {
    Setup setup = Guarantees.setup(Contender.STAMPEDE);
    List<Map<Lab, Outages.Outage>> kinds =
        List.of(
            inBoth(lab -> Outages.frozen(lab, "Frozen", setup)),
            inBoth(lab -> Outages.killed(lab, "Killed", setup)));
    Outages outages = new Outages();
    List<Map<Outages.Outage, Outages.Sample>> samples = new ArrayList<>();
    for (int round = 0; round < now.rounds(3); round++) {
      samples.add(outages.round(kinds.stream().flatMap(kind -> kind.values().stream()).toList()));
    }
    for (Map<Lab, Outages.Outage> kind : kinds) {
      Rounds<Lab, Outages.Sample> rounds =
          new Rounds<>(
              inBoth(lab -> samples.stream().map(round -> round.get(kind.get(lab))).toList()));
      faultRows(
          Objects.requireNonNull(kind.get(now)).name(),
          rounds,
          Outages.Sample::all,
          Outages.Sample::recoveryMillis);
    }
  }

  private void failovers() {
    Setup setup = Guarantees.setup(Contender.STAMPEDE);
    Rounds<Lab, Failover> onCluster =
        inTurn(
            FAILOVERS,
            lab -> {
              try (RedisCluster cluster = RedisCluster.start(3, 1)) {
                return failOver(
                    lab,
                    setup.on(cluster),
                    () ->
                        cluster.killPrimary(
                            cluster.primaryOf("stampede:{" + Catalog.CACHE + ":0}")));
              }
            });
    failoverRows("Cluster failover", onCluster);
    Rounds<Lab, Failover> onSentinel =
        inTurn(
            FAILOVERS,
            lab -> {
              try (SentinelGroup sentinels = SentinelGroup.start()) {
                return failOver(lab, setup.on(sentinels), sentinels::killPrimary);
              }
            });
    failoverRows("Sentinel failover", onSentinel);
  }

  private void failoverRows(String name, Rounds<Lab, Failover> rounds) {
    faultRows(name, rounds, Failover::calls, Failover::recoveryMillis);
    row(name + ": of that, the servers' election, ms", rounds, Failover::electionMillis);
    row(
        name + ": after the election, ms",
        rounds,
        each -> each.recoveryMillis() - each.electionMillis());
  }

  /** Recovery counts from the kill, so it includes the servers' own election. */
  private static Failover failOver(Lab lab, Setup setup, Runnable killAndAwaitPromotion) {
    try (Fleet fleet = Fleet.open(lab.jvms(), setup).warmed(100)) {
      long start = Fleet.soon();
      CompletableFuture<Calls> calls =
          fleet.traffic(start, Duration.ofSeconds(6), 400, Keys.only(0));
      long killedAt = start + Duration.ofSeconds(1).toNanos();
      Moment.await(killedAt);
      killAndAwaitPromotion.run();
      long electedAt = Moment.now();
      long recoveredAt = Collections.max(fleet.run(new Orders.AwaitRecovery()));
      return new Failover(
          calls.join(), (electedAt - killedAt) / 1e6, (recoveredAt - killedAt) / 1e6);
    }
  }

  private <R> void faultRows(
      String name,
      Rounds<Lab, R> rounds,
      Function<R, Calls> calls,
      ToDoubleFunction<R> recoveryMillis) {
    row(name + ": errors", rounds, sample -> calls.apply(sample).errors().size());
    row(name + ": slowest call, ms", rounds, sample -> calls.apply(sample).millisAt(100));
    row(name + ": loads", rounds, sample -> calls.apply(sample).loads().size());
    row(name + ": back on Redis, ms", rounds, recoveryMillis);
  }

  private <R> void row(String name, Rounds<Lab, R> rounds, ToDoubleFunction<R> quantity) {
    Spread old = rounds.of(before, quantity);
    Spread current = rounds.of(now, quantity);
    table.row(name, old, current, old.min() == 0 ? "" : current.over(old));
  }

  private <R> Rounds<Lab, R> inTurn(int rounds, Function<Lab, R> measure) {
    return new Rounds<>(now.interleave(rounds, List.of(before, now), measure));
  }

  private <T> Map<Lab, T> inBoth(Function<Lab, T> make) {
    Map<Lab, T> made = new LinkedHashMap<>();
    List.of(before, now).forEach(lab -> made.put(lab, make.apply(lab)));
    return made;
  }
}
