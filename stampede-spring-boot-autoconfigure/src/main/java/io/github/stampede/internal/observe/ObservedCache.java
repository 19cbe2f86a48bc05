package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.local.HotKeys;
import io.github.stampede.internal.manager.Assembly;
import io.github.stampede.internal.manager.ManagedCache;
import java.util.List;

/** One cache, as meters and the endpoint see it. */
record ObservedCache(Assembly manager, ManagedCache managed, CacheStatistics statistics) {

  String name() {
    return region().name();
  }

  Region region() {
    return managed.region();
  }

  Engine engine() {
    return manager.engine();
  }

  int waiters() {
    return engine().waiters(region());
  }

  List<HotKeys.Hot> hottest(int most) {
    return region().local().hotKeys().hottest(most, engine().environment().nanos());
  }
}
