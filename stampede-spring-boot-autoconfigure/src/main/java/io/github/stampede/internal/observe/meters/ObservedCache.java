package io.github.stampede.internal.observe.meters;

import io.github.stampede.internal.audit.Auditor;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.local.HotKeys;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.spring.cache.EngineCache;
import java.util.List;

/** One cache, as meters and the endpoint see it. */
public record ObservedCache(
    ManagerRuntime manager, ManagedCache managed, CacheStatistics statistics) {

  public String name() {
    return cacheState().name();
  }

  public CacheState cacheState() {
    return managed.cacheState();
  }

  public Engine engine() {
    return manager.engine();
  }

  /** Whether the cache stores its own values, which Stampede cannot see. */
  public boolean isDelegated() {
    return !(managed.cache() instanceof EngineCache);
  }

  public Auditor auditor() {
    return managed.cache().parts().auditor();
  }

  public int waiters() {
    return engine().waiters(cacheState());
  }

  public List<HotKeys.Hot> hottest(int most) {
    return cacheState().local().hotKeys().hottest(most, engine().environment().nanos());
  }
}
