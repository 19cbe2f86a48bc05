package io.github.stampede.internal.store.filter;

import io.github.stampede.internal.memory.MemoryStore;
import java.time.Duration;

class MemoryFilterStorageTest extends FilterStorageTest {
  @Override
  FilterStorage open() {
    return resources
        .add(new MemoryStore(System::nanoTime, Duration.ofSeconds(30)))
        .filterStorage("products");
  }
}
