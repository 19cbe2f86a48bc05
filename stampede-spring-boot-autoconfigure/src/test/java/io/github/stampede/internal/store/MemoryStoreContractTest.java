package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.memory.MemoryStore;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

class MemoryStoreContractTest extends StoreContract {
  private final AtomicLong time = new AtomicLong();
  private final Map<Duration, MemoryStore> servers = new HashMap<>();

  /** This store's memory of evictions is its server's, so each length gets a server. */
  @Override
  protected Store newStore(Duration evictionMemory) {
    return new MemoryStore(
        servers.computeIfAbsent(evictionMemory, memory -> new MemoryStore(clock(), memory)));
  }

  @Override
  protected Clock clock() {
    return time::incrementAndGet;
  }

  @Override
  protected void pass(Duration duration) {
    time.addAndGet(duration.toNanos());
  }
}
