package io.github.stampede.benchmarks.growth;

import io.github.stampede.StampedeCache;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Values that take longer to cross the network than Redis may be silent. */
final class LargeValues {
  private static final int VALUES = 16;
  private static final int HOT_KEYS = 20;

  private LargeValues() {}

  static List<GrowthCase> cases() {
    return List.of(
        new GrowthCase(
            "large-values", "16 hits of %,d KB, 100 MB/s", 5_000, 512, LargeValues::atOnce),
        new GrowthCase(
            "large-and-small",
            "%,d KB beside 20 hot keys, 5 MB/s",
            5_000,
            256,
            LargeValues::besideSmallKeys));
  }

  private static void atOnce(Trial trial, int kilobytes) throws Exception {
    StampedeCache cache = trial.cache();
    String value = ColdKeys.text(0, kilobytes * 1000);
    for (int id = 0; id < VALUES; id++) {
      trial.get(cache, id, String.class, any -> value);
    }
    trial.link.throttle(Direction.REPLIES, 100_000_000);
    trial.measure(
        () ->
            trial.atOnce(
                Executors.newCachedThreadPool(),
                VALUES,
                id -> trial.get(cache, id, String.class, any -> value)));
    trial.countStored(VALUES, String.class);
  }

  /** The small keys are cached beforehand. The large one is loaded and written over the link. */
  private static void besideSmallKeys(Trial trial, int kilobytes) throws Exception {
    StampedeCache cache = trial.cache();
    String large = ColdKeys.text(0, kilobytes * 1000);
    trial.getAll(cache, 0, HOT_KEYS, String.class, ColdKeys::small);
    trial.link.throttle(Direction.REQUESTS, 5_000_000);
    trial.link.throttle(Direction.REPLIES, 5_000_000);
    long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(10);
    trial.measure(
        () ->
            trial.atOnce(
                Executors.newCachedThreadPool(),
                HOT_KEYS + 1,
                id -> {
                  while (System.nanoTime() - end < 0) {
                    trial.get(
                        cache, id, String.class, id < HOT_KEYS ? ColdKeys::small : any -> large);
                  }
                }));
    trial.countStored(HOT_KEYS + 1, String.class);
  }
}
