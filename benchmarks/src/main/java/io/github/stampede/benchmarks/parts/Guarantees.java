package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.app.Span;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Jvm;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * The timed side of the guarantees while Redis is up, which tests on a shared machine cannot
 * assert.
 */
final class Guarantees implements Part {
  static final Duration TTL = Duration.ofSeconds(2);
  static final int LOAD_MILLIS = 200;

  private static final int LEASE_MILLIS = 3_000;

  private final Claims claims = new Claims();
  private long key;

  /** What a server has run. For a single key, nodes send nothing but reads and scripts. */
  private record Commands(long readsAndScripts, long all) {
    static Commands of(RedisProcess redis) {
      return new Commands(
          Stream.of("get", "eval", "evalsha").mapToLong(redis::commandCount).sum(),
          redis.totalCommands());
    }

    Commands since(Commands before) {
      return new Commands(readsAndScripts - before.readsAndScripts, all - before.all);
    }
  }

  static Setup setup(Contender contender) {
    return Setup.of(contender).withTtl(TTL).withLoadMillis(LOAD_MILLIS);
  }

  @Override
  public void run(Lab lab, Page page) throws IOException {
    RedisProcess redis = lab.redis();
    Setup setup = setup(Contender.STAMPEDE).on(redis);
    Fleet fleet = lab.fleet(setup);
    RedisProcess localRedis = lab.redis();
    steady(fleet, lab.fleet(setup(Contender.STAMPEDE_LOCAL).on(localRedis)), localRedis);
    holderKilled(lab, fleet, setup);
    subscriptionDropped(lab);
    page.write("guarantees", claims);
  }

  private void steady(Fleet fleet, Fleet local, RedisProcess localRedis) {
    Duration length = TTL.multipliedBy(6);
    long start = Fleet.soon();
    CompletableFuture<Calls> running = fleet.traffic(start, length, 1_000, Keys.only(++key));
    CompletableFuture<Calls> runningLocally = local.traffic(start, length, 400, Keys.only(key));
    Moment.await(start);
    Commands before = Commands.of(localRedis);
    int reads = runningLocally.join().calls().size();
    Commands commands = Commands.of(localRedis).since(before);
    Calls calls = running.join();

    Calls later = calls.since(calls.loads().get(0).end());
    double perTtl = calls.loads().size() / 6.0;
    String situation = "1,000 calls a second for 12 s";
    claims.add(
        situation,
        "No loads overlap",
        new Finding(
            calls.overlappingLoads() + " of " + calls.loads().size(),
            calls.overlappingLoads() == 0));
    claims.add("", "2 loads per TTL", new Finding(Spread.number(perTtl), perTtl <= 2));
    claims.add(
        "",
        "Nobody waits after the first load",
        new Finding(
            "%d of %,d over 100 ms; slowest %s ms"
                .formatted(
                    later.slowerThan(100),
                    later.calls().size(),
                    Spread.number(later.millisAt(100))),
            later.slowerThan(100) == 0 && calls.errors().isEmpty()));

    // What the same nodes send when nobody reads is not the key's cost.
    Commands beforeIdling = Commands.of(localRedis);
    Moment.await(Moment.inMillis(length.toMillis()));
    Commands idle = Commands.of(localRedis).since(beforeIdling);
    double sent = 100.0 * (commands.readsAndScripts() - idle.readsAndScripts()) / reads;
    double run = 100.0 * (commands.all() - idle.all()) / reads;
    claims.add(
        "Local tier, 400 calls a second",
        "Commands under 2% of reads",
        new Finding(
            "%s%%; %s%% counting scripts' own; %s%% with heartbeats"
                .formatted(
                    Spread.number(sent),
                    Spread.number(run),
                    Spread.number(100.0 * commands.all() / reads)),
            sent < 2));
  }

  private void holderKilled(Lab lab, Fleet fleet, Setup setup) {
    List<Double> waits = new ArrayList<>();
    for (int round = 0; round < lab.rounds(2); round++) {
      Jvm jvm = lab.jvm(Contender.STAMPEDE);
      Fleet holder = Fleet.open(List.of(jvm), setup).warmed(20);
      long start = Fleet.soon();
      holder.herd(start, 1, ++key);
      CompletableFuture<Calls> waiting = fleet.herd(start + 50_000_000, 100, key);
      Moment.await(start + 100_000_000);
      long killedAt = Moment.now();
      jvm.close();
      Calls calls = waiting.join();
      if (!calls.errors().isEmpty()
          || calls.loads().size() != 1
          || calls.loads().get(0).start() < killedAt) {
        throw new IllegalStateException(
            "One waiter should have taken over after the kill: " + calls.loads() + calls.errors());
      }
      waits.add((calls.calls().stream().mapToLong(Span::end).max().orElseThrow() - killedAt) / 1e6);
    }
    claims.add(
        "Loading node killed",
        "100 waiters served within 3,200 ms",
        Finding.neverOver(new Spread(waits), LEASE_MILLIS + LOAD_MILLIS, "ms"));
  }

  private void subscriptionDropped(Lab lab) {
    RedisProcess redis = lab.redis();
    Fleet fleet =
        lab.fleet(Setup.of(Contender.STAMPEDE_LOCAL).on(redis).withLoadMillis(LOAD_MILLIS));
    List<Double> delays = new ArrayList<>();
    for (int round = 0; round < lab.rounds(3); round++) {
      // Each node pings a channel of its own, which is named with a UUID.
      while (redis.list("PUBSUB", "CHANNELS", "stampede:notices:0:*-*").size() != Lab.NODES) {
        Moment.await(Moment.inMillis(50));
      }
      Moment.await(Moment.inMillis(500));
      fleet.run(new Orders.Fill(++key, 1, 10));
      // Refusing new subscriptions keeps the nodes from reconnecting before the eviction is sent.
      redis.call("ACL", "SETUSER", "default", "-subscribe");
      redis.call("CLIENT", "KILL", "TYPE", "pubsub");
      long filledAt = Moment.now();
      long evictedAt = fleet.nodes().get(0).run(new Orders.Evict(key));
      delays.add(
          Math.max(0, Collections.max(fleet.run(new Orders.AwaitNewer(key, filledAt))) - evictedAt)
              / 1e6);
      redis.call("ACL", "SETUSER", "default", "+subscribe");
    }
    claims.add(
        "Local tier, subscriptions refused",
        "Evictions arrive within 2 s",
        Finding.neverOver(new Spread(delays), 2_000, "ms"));
  }
}
