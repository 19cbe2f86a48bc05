package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.local.HotKeys;
import java.util.List;

/** One cache, as meters and the endpoint see it. */
record ObservedCache(Engine engine, Region region, CacheStatistics statistics) {

  String name() {
    return region.name();
  }

  int waiters() {
    return engine.waiters(region);
  }

  List<HotKeys.Hot> hottest(int most) {
    return region.local().hotKeys().hottest(most, engine.environment().nanos());
  }
}
