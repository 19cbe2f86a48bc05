package io.github.stampede.testbed;

import java.util.List;

/** A slot on its way between two primaries, moved a step at a time so tests can act in between. */
public final class SlotMigration {
  private final RedisCluster cluster;
  private final String slot;
  private final RedisProcess source;
  private final RedisProcess target;

  SlotMigration(RedisCluster cluster, int slot, RedisProcess source, RedisProcess target) {
    this.cluster = cluster;
    this.slot = String.valueOf(slot);
    this.source = source;
    this.target = target;
  }

  /** Returns the slot's keys that are still on the source. */
  public List<String> remainingKeys() {
    return source.list("CLUSTER", "GETKEYSINSLOT", slot, "" + Integer.MAX_VALUE);
  }

  /** Moves one key. A command on several keys of a half-moved slot gets {@code TRYAGAIN}. */
  public void moveKey(String key) {
    source.call("MIGRATE", target.host(), "" + target.port(), key, "0", "30000", "REPLACE");
  }

  /** Moves all remaining keys, and leaves the slot open: the source answers {@code ASK}. */
  public void moveKeys() {
    remainingKeys().forEach(this::moveKey);
  }

  /** Moves any remaining keys, gives the slot to the target and waits until all nodes know. */
  public void finish() {
    moveKeys();
    String owner = RedisCluster.idOf(target);
    // The target goes first: were the source told first, the two would redirect to each other.
    target.call("CLUSTER", "SETSLOT", slot, "NODE", owner);
    source.call("CLUSTER", "SETSLOT", slot, "NODE", owner);
    cluster.awaitSettled();
  }
}
