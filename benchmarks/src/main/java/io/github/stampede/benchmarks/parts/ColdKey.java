package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.CAFFEINE_SYNC;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** A thousand callers on four nodes want a key that nobody has. */
final class ColdKey implements Part {
  private static final int CALLERS = 1_000;
  private static final List<Contender> CONTENDERS =
      List.of(
          STAMPEDE,
          CAFFEINE_SYNC,
          Contender.SPRING,
          Contender.SPRING_LOCKING,
          Contender.REDISSON,
          Contender.REDISSON_LEASES,
          Contender.JETCACHE_KRYO);

  /** A herd's calls, and all that Redis ran meanwhile, heartbeats included. */
  record Sample(Calls calls, double commands) {
    static Sample take(Fleet fleet, RedisProcess redis, int callers, long key) {
      long start = Moment.inMillis(150 + callers / 4);
      CompletableFuture<Calls> herd = fleet.herd(start, callers, key);
      Moment.await(start - 20_000_000);
      long before = redis.totalCommands();
      Calls calls = herd.join();
      return new Sample(calls, (double) (redis.totalCommands() - before));
    }

    double p99() {
      return calls.millisAt(99);
    }
  }

  @Override
  public void run(Lab lab, Page page) throws IOException {
    int callers = lab.isTrial() ? CALLERS / 25 : CALLERS;
    AtomicLong keys = new AtomicLong();
    Map<Contender, Supplier<Sample>> herds = new LinkedHashMap<>();
    for (Contender contender : CONTENDERS) {
      RedisProcess redis = lab.redis();
      Fleet fleet = lab.fleet(Setup.of(contender).on(redis).withLoadMillis(200));
      Sample.take(fleet, redis, callers, keys.incrementAndGet()); // Warms the waiting path.
      herds.put(contender, () -> Sample.take(fleet, redis, callers, keys.incrementAndGet()));
    }
    Rounds<Contender, Sample> rounds =
        new Rounds<>(
            lab.interleave(
                3, CONTENDERS, contender -> Objects.requireNonNull(herds.get(contender)).get()));

    page.judge(
        Target.HERD,
        Finding.atMost(rounds.of(STAMPEDE, Sample::commands), 100, "commands"),
        Finding.atMost(
            rounds.of(STAMPEDE, Sample::p99).over(rounds.of(CAFFEINE_SYNC, Sample::p99)),
            1.25,
            "×"));
    Table table = new Table("Cache", "Loads", "Redis commands", "p99, ms", "Errors");
    for (Contender contender : CONTENDERS) {
      table.row(
          contender.label(),
          rounds.of(contender, sample -> sample.calls().loads().size()),
          rounds.of(contender, Sample::commands),
          rounds.of(contender, Sample::p99),
          rounds.of(contender, sample -> sample.calls().errors().size()));
    }
    page.write("herd", table);
  }
}
