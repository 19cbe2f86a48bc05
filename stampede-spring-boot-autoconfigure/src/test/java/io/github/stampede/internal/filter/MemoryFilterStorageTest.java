package io.github.stampede.internal.filter;

class MemoryFilterStorageTest extends FilterStorageTest {
  @Override
  FilterStorage open() {
    return new MemoryFilterStorage();
  }
}
