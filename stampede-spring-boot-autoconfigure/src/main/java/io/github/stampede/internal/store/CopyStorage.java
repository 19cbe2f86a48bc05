package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Short-lived copies of entries in other hash slots. Its futures behave as those of a {@link
 * Store}, whose puts, evictions and clears delete a key's copies whoever made them.
 */
public interface CopyStorage {
  int SLOTS = 16_384;

  /** Whether every node that may evict this key is known to delete its copies too. */
  boolean allowsCopies(Key key);

  /** The slot of the entry itself. */
  int slotOf(Key key);

  /** How many servers share the slots, or {@link #SLOTS} if a proxy may hide some. */
  int servers();

  /** Equal for two slots only if they are known to be on one server. */
  Object serverOf(int slot);

  /** Reads a copy, whose times are those of its entry. */
  CompletableFuture<Optional<RawEntry>> read(Key key, int slot);

  /**
   * Copies the entry, unless that slot has a copy or another node is making one.
   *
   * @return whether a copy was written
   */
  CompletableFuture<Boolean> make(Key key, int slot);

  /** Deletes the key's copies, and stops those that are being made. */
  CompletableFuture<?> delete(Key key);
}
