package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.engine.Node;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.engine.read.FetchedEntry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Updates the local copy when another node's refresh ends. */
public record LocalRefreshWaiter(Node node, Region region) implements Waiter {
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
      log.debug("A background load in cache '{}' failed", region.name(), failed.thrown());
    }
  }

  /** Until the old copy is replaced, each of its readers would try to refresh it. */
  private void keep(FetchedEntry entry) {
    Copy copy = entry.find().value();
    if (copy == null) {
      region.local().remove(entry.subject().key());
    } else {
      region.local().keep(copy, entry.askedAt());
    }
  }
}
