package io.github.stampede.proof.workload;

import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import org.springframework.test.util.ReflectionTestUtils;

/** Looks inside an engine for what an idle one must not hold. */
public final class Leftovers {

  private Leftovers() {}

  /** How many there are of each kind, leaving out the kinds of which there are none. */
  public static Map<String, Integer> in(Engine engine, List<CacheState> cacheStates) {
    Map<String, Integer> counts = new TreeMap<>();
    counts.put("backlog", engine.backlog());
    counts.put("flights", ((Map<?, ?>) field(engine, "node", "flights", "byKey")).size());
    counts.put("reads", ((Map<?, ?>) field(engine, "node", "fetcher", "nextReads")).size());
    counts.put("loads", ((Collection<?>) field(engine, "node", "leases")).size());
    Object background = field(engine, "node", "background");
    counts.put(
        "background loads",
        (int) ReflectionTestUtils.getField(background.getClass(), "MOST_AT_ONCE")
            - ((Semaphore) field(background, "slots")).availablePermits());
    for (CacheState cacheState : cacheStates) {
      counts.merge("queued loads", cacheState.queuedLoads(), Integer::sum);
      counts.merge("permits", (int) field(cacheState, "permits", "running"), Integer::sum);
    }
    counts.values().removeIf(count -> count == 0);
    return counts;
  }

  private static Object field(Object root, String... path) {
    Object value = root;
    for (String name : path) {
      value = ReflectionTestUtils.getField(value, name);
    }
    return value;
  }
}
