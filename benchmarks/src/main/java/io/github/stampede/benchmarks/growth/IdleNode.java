package io.github.stampede.benchmarks.growth;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** What a node sends while nobody calls it. */
final class IdleNode {
  static final String NAME = "idle";

  private IdleNode() {}

  static List<GrowthCase> cases() {
    return List.of(new GrowthCase(NAME, "A node, idle for %,d s", 60, 256, IdleNode::run));
  }

  private static void run(Trial trial, int seconds) throws Exception {
    trial.node(
        builder ->
            builder.defaults(policy -> policy.localForAllKeys().localTtl(Duration.ofSeconds(1))));
    TimeUnit.SECONDS.sleep(3);
    trial.measure(() -> TimeUnit.SECONDS.sleep(seconds));
  }
}
