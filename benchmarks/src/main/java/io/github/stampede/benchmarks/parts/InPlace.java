package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** An application's own cache manager, without the starter and with it, by JMH. */
final class InPlace implements Part {
  private static final int KEYS = 2_000;
  private static final int ROUNDS = 9;
  private static final long MILLIS = 500;

  @Override
  public void run(Lab lab, Page page) throws Exception {
    Map<String, Slice> redis = new LinkedHashMap<>();
    redis.put("hits, 64 threads", new Slice("hit", 64, KEYS, MILLIS));
    redis.put("hits, 64 threads, one key", new Slice("hit", 64, 1, MILLIS));
    redis.put("hits, 1 thread", new Slice("hit", 1, KEYS, MILLIS));
    redis.put("misses, 1 thread", new Slice("miss", 1, 1, MILLIS));
    Table table =
        new Table(
            "Calls a second", "Without the starter", "With it", "Ratio", "Round trips with it");
    compare(lab, table, Contender.SPRING, Contender.STAMPEDE_IN_PLACE, redis);
    compare(lab, table, Contender.SPRING_JSON, Contender.STAMPEDE_IN_PLACE_JSON, redis);
    compare(
        lab,
        table,
        Contender.CAFFEINE,
        Contender.STAMPEDE_IN_PLACE_CAFFEINE,
        Map.of("hits, 1 thread", new Slice("hit", 1, KEYS, MILLIS)));
    page.write("in-place", table);
  }

  private static void compare(
      Lab lab, Table table, Contender without, Contender with, Map<String, Slice> slices)
      throws Exception {
    List<Rig> rigs = Rig.start(lab, List.of(without, with), KEYS);
    rigs.forEach(rig -> rig.warmUp(new Slice("hit", 2, KEYS, 1_000)));
    slices.forEach(
        (name, slice) -> {
          Rounds<Contender, Sample> rounds = Rig.compare(lab, ROUNDS, rigs, slice);
          Spread before = rounds.of(without, Sample::perSecond);
          Spread after = rounds.of(with, Sample::perSecond);
          table.row(
              without.label() + ": " + name,
              before,
              after,
              after.over(before),
              slice.threads() > 1 ? "" : rounds.of(with, Hits::roundTrips).median());
        });
    lab.tidy();
  }
}
