package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.read.FetchedEntry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Updates the local copy when another node's refresh ends. */
public record LocalRefreshWaiter(NodeState node, CacheState cacheState) implements Waiter {
  private static final Logger log = LoggerFactory.getLogger(LocalRefreshWaiter.class);

  @Override
  public long arrivedAt() {
    return node.env.nanos();
  }

  @Override
  public void tell(Outcome outcome) {
    if (outcome instanceof Outcome.Looked looked) {
      node.env.execute(() -> keep(looked.entry()));
    } else if (outcome instanceof Outcome.Failed failed) {
      log.debug("A background load in cache '{}' failed", cacheState.name(), failed.thrown());
    }
  }

  /** Until the old copy is replaced, each of its readers would try to refresh it. */
  private void keep(FetchedEntry entry) {
    CachedValue copy = entry.find().value();
    if (copy == null) {
      cacheState.local().remove(entry.typedKey().key());
    } else {
      node.keepCopy(cacheState, copy, entry.askedAt());
    }
  }
}
