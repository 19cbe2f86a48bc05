package io.github.stampede.internal.store;

import java.util.List;

/**
 * What a store holds under one key.
 *
 * @param version changes with every write, and means something only to the store; empty if there is
 *     no entry
 * @param records newest first. There are several only while readers of different shapes share the
 *     key.
 */
public record StoredEntry(byte[] version, List<Item> records) {

  /**
   * One record.
   *
   * @param id what the store finds it by
   * @param writtenAt on the node's clock. It errs early, so a value never looks younger than it is.
   * @param bytes its size in the store
   */
  public record Item(byte[] id, long writtenAt, int bytes, StoredValue value) {}

  /** Whether any record has a tag. Every hit asks, on the I/O thread, so this uses no stream. */
  public boolean hasTags() {
    for (Item record : records) {
      if (!record.value().tags().isEmpty()) {
        return true;
      }
    }
    return false;
  }
}
