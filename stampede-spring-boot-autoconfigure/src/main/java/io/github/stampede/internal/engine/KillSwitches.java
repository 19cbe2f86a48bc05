package io.github.stampede.internal.engine;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Follows the fleet's kill switches, which live in the store. */
public final class KillSwitches {
  private static final long RETRY = Duration.ofSeconds(1).toNanos();

  private final NodeState node;
  private final AtomicLong asked = new AtomicLong();
  private Set<String> off = Set.of();
  private long learnt;

  KillSwitches(NodeState node) {
    this.node = node;
  }

  /** Turns a cache off on every node. Fails if the store does not acknowledge it. */
  public CompletableFuture<Void> switchOff(String cache) {
    return node.store.switchOff(cache).thenCompose(done -> refresh());
  }

  /** Undoes {@link #switchOff}. A cache that its own property turns off stays off. */
  public CompletableFuture<Void> switchOn(String cache) {
    return node.store.switchOn(cache).thenCompose(done -> refresh());
  }

  public synchronized boolean isOff(String cache) {
    return off.contains(cache);
  }

  synchronized void apply(CacheState cacheState) {
    cacheState.follow(off);
  }

  CompletableFuture<Void> refresh() {
    long number = asked.incrementAndGet();
    return node.store
        .switchedOff()
        .thenAccept(caches -> learn(number, caches))
        .whenComplete(
            (done, failure) -> {
              if (failure != null) {
                node.env.schedule(RETRY, () -> retry(number));
              }
            });
  }

  /** Replies can overtake each other, and only a later question has a better answer. */
  private synchronized void learn(long number, Set<String> caches) {
    if (number > learnt) {
      learnt = number;
      off = caches;
      node.cacheStates.values().forEach(this::apply);
    }
  }

  private void retry(long number) {
    if (number == asked.get()) {
      refresh();
    }
  }
}
