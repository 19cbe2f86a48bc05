package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.STAMPEDE;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.benchmarks.report.Target;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;

/** What an entry adds to Redis's {@code used_memory}, with its key, expiry and any index. */
final class Memory implements Part {
  private static final int ENTRIES = 3_000;
  private static final List<Contender> CONTENDERS =
      List.of(
          STAMPEDE,
          Contender.STAMPEDE_DEFLATE,
          Contender.STAMPEDE_ZSTD,
          Contender.SPRING,
          Contender.SPRING_JSON,
          Contender.JETCACHE_KRYO,
          Contender.REDISSON,
          Contender.REDISSON_ZSTD);

  private static final Set<Contender> COMPRESSED = Set.of(Contender.REDISSON_ZSTD);

  @Override
  public void run(Lab lab, Page page) throws IOException {
    Map<Contender, Double> bytes = new LinkedHashMap<>();
    for (Contender contender : CONTENDERS) {
      RedisProcess redis = lab.redis();
      try (Fleet node = Fleet.open(lab.jvms().subList(0, 1), Setup.of(contender).on(redis))) {
        // Scripts, connections and Redis's own statistics take their memory here.
        node.warmed(10);
        double before = dataset(redis);
        node.run(new Orders.Fill(100_000, ENTRIES, 1));
        bytes.put(contender, (dataset(redis) - before) / ENTRIES);
      }
    }
    double own = Objects.requireNonNull(bytes.get(STAMPEDE));
    Table table = new Table("Cache", "Bytes an entry");
    bytes.forEach((contender, size) -> table.row(contender.label(), Math.round(size)));
    page.judge(
        Target.MEMORY,
        underSmallest(bytes, STAMPEDE, peer -> !COMPRESSED.contains(peer)),
        underSmallest(bytes, Contender.STAMPEDE_ZSTD, COMPRESSED::contains));
    page.keep("memory.bytes", own);
    page.write("memory", table);
    page.write("payloads", Payloads.table());
  }

  private static Finding underSmallest(
      Map<Contender, Double> bytes, Contender own, Predicate<Contender> among) {
    Map.Entry<Contender, Double> best =
        bytes.entrySet().stream()
            .filter(entry -> entry.getKey().isPeer() && among.test(entry.getKey()))
            .min(Map.Entry.comparingByValue())
            .orElseThrow();
    double ratio = Objects.requireNonNull(bytes.get(own)) / best.getValue();
    return new Finding(
        (own == STAMPEDE ? "" : "with Zstandard, ")
            + Spread.number(ratio)
            + " × "
            + best.getKey().label(),
        ratio < 1);
  }

  /** Clients' buffers grow and shrink by themselves, so they are left out. */
  private static double dataset(RedisProcess redis) {
    Moment.await(Moment.inMillis(300));
    Map<String, String> info = redis.info("memory");
    return RedisUsage.field(info, "used_memory") - RedisUsage.field(info, "mem_clients_normal");
  }
}
