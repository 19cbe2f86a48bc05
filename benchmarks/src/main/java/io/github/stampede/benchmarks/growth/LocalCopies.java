package io.github.stampede.benchmarks.growth;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedePolicy;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.springframework.util.unit.DataSize;

/** Values that are small in Redis and large on the heap, and that a node keeps for itself. */
final class LocalCopies {
  private static final int MEGABYTE = 1 << 20;

  private LocalCopies() {}

  static List<GrowthCase> cases() {
    return List.of(
        new GrowthCase(
            "local",
            "%,d strings in 10 local tiers",
            1_000,
            256,
            (trial, size) -> inLocalTiers(trial, size, 10, policy -> {})),
        new GrowthCase(
            "local-max-bytes",
            "%,d strings, `local.max-bytes=20MB`",
            1_000,
            256,
            (trial, size) ->
                inLocalTiers(
                    trial, size, 1, policy -> policy.localMaxBytes(DataSize.ofMegabytes(20)))),
        new GrowthCase(
            "outage", "%,d strings, Redis down", 1_000, 256, LocalCopies::whileRedisIsDown));
  }

  /** Each value is read twice, so the second read is a local hit or a hit in Redis. */
  private static void inLocalTiers(
      Trial trial, int values, int caches, Consumer<StampedePolicy> limits) throws Exception {
    StampedeCacheManager node =
        trial.node(builder -> builder.defaults(StampedePolicy::localForAllKeys).defaults(limits));
    trial.measure(
        () -> {
          for (int read = 0; read < 2 * values; read++) {
            int id = read % values;
            trial.get(node.getCache("local" + (id % caches)), id, String.class, LocalCopies::value);
          }
        });
    StampedeCacheManager other = trial.node(builder -> {});
    trial.stored(
        IntStream.range(0, values)
            .filter(id -> other.getCache("local" + (id % caches)).get(id, String.class) != null)
            .count());
  }

  /** The outage begins, and is logged, before the measurement. */
  private static void whileRedisIsDown(Trial trial, int values) throws Exception {
    StampedeCache cache = trial.cache();
    trial.link.hold(Direction.REQUESTS);
    cache.get(-1, String.class, () -> "value");
    trial.measure(
        () -> {
          for (int id = 0; id < values; id++) {
            trial.get(cache, id, String.class, LocalCopies::value);
          }
        });
  }

  private static String value(int id) {
    return id + "x".repeat(MEGABYTE);
  }
}
