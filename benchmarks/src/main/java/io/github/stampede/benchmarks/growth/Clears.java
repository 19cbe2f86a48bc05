package io.github.stampede.benchmarks.growth;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedePolicy;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

/** Clears of a small cache in a large, distant Redis. What stays readable counts as stored. */
final class Clears {
  private static final int ENTRIES = 10;
  private static final int OTHER_KEYS = 100_000;
  private static final Duration ROUND_TRIP = Duration.ofMillis(50);

  private Clears() {}

  static List<GrowthCase> cases() {
    return List.of(
        new GrowthCase(
            "clear",
            "Clear beside %,d keys",
            OTHER_KEYS,
            256,
            (trial, others) -> clear(trial, StampedePolicy::clearByScan, others, 1)),
        new GrowthCase(
            "instant-clear",
            "Instant clear beside %,d keys",
            OTHER_KEYS,
            256,
            (trial, others) -> clear(trial, StampedePolicy::clearInstantly, others, 1)),
        new GrowthCase(
            "clears",
            "%,d clears at once",
            50,
            256,
            (trial, clears) -> clear(trial, StampedePolicy::clearByScan, OTHER_KEYS, clears)));
  }

  private static void clear(Trial trial, Consumer<StampedePolicy> way, int others, int clears)
      throws Exception {
    trial.redis.call(
        "EVAL",
        "for i = 1, ARGV[1] do redis.call('SET', 'other:' .. i, 'value') end return 1",
        "0",
        Integer.toString(others));
    try (TcpProxy distant = TcpProxy.distant(trial.redis, ROUND_TRIP)) {
      StampedeCache cache =
          trial.node(distant, builder -> builder.defaults(way)).getCache(Trial.CACHE);
      cache.evict(0); // So that Redis has the script.
      trial.getAll(cache, 0, ENTRIES, String.class, ColdKeys::small);
      trial.measure(
          () -> trial.atOnce(Executors.newCachedThreadPool(), clears, any -> cache.clear()));
      trial.countStored(ENTRIES, String.class);
    }
  }
}
