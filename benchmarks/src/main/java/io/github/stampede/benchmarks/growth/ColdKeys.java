package io.github.stampede.benchmarks.growth;

import io.github.stampede.StampedeCache;
import io.github.stampede.testbed.TcpProxy.Direction;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.random.RandomGenerator;

/** Many keys that miss at once. */
final class ColdKeys {
  static final String VIRTUAL_THREADS = "callers";

  private static final int IDS_A_THREAD = 500;

  private ColdKeys() {}

  static List<GrowthCase> cases() {
    return List.of(
        new GrowthCase("batch", "Cold batch of %,d", 100_000, 256, ColdKeys::batch),
        new GrowthCase(
            VIRTUAL_THREADS, "%,d virtual threads, cold keys", 20_000, 256, ColdKeys::callers),
        new GrowthCase("batches", "%,d threads, 500 cold ids each", 200, 256, ColdKeys::batches),
        new GrowthCase(
            "two-nodes",
            "Two nodes, %,d cold 1 KB values, 5 MB/s",
            10_000,
            256,
            ColdKeys::twoNodes));
  }

  /** Letters that do not compress, and are the same for an id each time. */
  static String text(int id, int length) {
    RandomGenerator random = new SplittableRandom(id);
    StringBuilder text = new StringBuilder(length);
    random.ints(length, 'a', 'z' + 1).forEach(text::appendCodePoint);
    return text.toString();
  }

  static String small(int id) {
    return text(id, 100);
  }

  private static void batch(Trial trial, int ids) throws Exception {
    StampedeCache cache = trial.cache();
    trial.measure(() -> trial.getAll(cache, 0, ids, String.class, ColdKeys::small));
    trial.countStored(ids, String.class);
  }

  private static void callers(Trial trial, int callers) throws Exception {
    if (Runtime.version().feature() < 21) {
      throw new IllegalStateException("Virtual threads need Java 21. Point JAVA_21_HOME at one.");
    }
    ExecutorService threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    StampedeCache cache = trial.cache();
    trial.measure(
        () ->
            trial.atOnce(
                threads, callers, id -> trial.get(cache, id, String.class, ColdKeys::small)));
    trial.countStored(callers, String.class);
  }

  private static void batches(Trial trial, int threads) throws Exception {
    StampedeCache cache = trial.cache();
    trial.measure(
        () ->
            trial.atOnce(
                Executors.newCachedThreadPool(),
                threads,
                number ->
                    trial.getAll(
                        cache,
                        number * IDS_A_THREAD,
                        (number + 1) * IDS_A_THREAD,
                        String.class,
                        ColdKeys::small)));
    trial.countStored(threads * IDS_A_THREAD, String.class);
  }

  private static void twoNodes(Trial trial, int ids) throws Exception {
    List<StampedeCache> nodes = List.of(trial.cache(), trial.cache());
    trial.link.throttle(Direction.REQUESTS, 5_000_000);
    trial.link.throttle(Direction.REPLIES, 5_000_000);
    trial.measure(
        () ->
            trial.atOnce(
                Executors.newCachedThreadPool(),
                nodes.size(),
                node -> trial.getAll(nodes.get(node), 0, ids, String.class, id -> text(id, 1000))));
    trial.countStored(ids, String.class);
  }
}
