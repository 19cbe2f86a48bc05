package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Waits in place of a caller that has gone with the old value, for the local tier's sake. */
record StandIn(Node node, Region region) implements Waiter {
  private static final Logger log = LoggerFactory.getLogger(StandIn.class);

  @Override
  public long arrivedAt() {
    return node.env.nanos();
  }

  @Override
  public void tell(Outcome outcome) {
    if (outcome instanceof Outcome.Looked looked) {
      node.env.execute(() -> keep(looked.snapshot()));
    } else if (outcome instanceof Outcome.Failed failed) {
      log.debug("A background load in cache '{}' failed", region.name(), failed.thrown());
    }
  }

  /** Another node has refreshed the entry, so the local tier must stop asking to. */
  private void keep(Snapshot snapshot) {
    Copy copy = snapshot.find().copy();
    if (copy == null) {
      region.local().remove(snapshot.subject().key());
    } else {
      region.local().keep(copy, snapshot.askedAt());
    }
  }
}
