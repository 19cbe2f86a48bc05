package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes values, and alone knows how they are laid out as bytes. Its futures behave as
 * those of a {@link Store}.
 */
public interface EntryStore {

  /**
   * A record that was written.
   *
   * @param version as in {@link StoredEntry#version}
   * @param recordId as in {@link StoredEntry.Item#id}
   */
  record Receipt(byte[] version, byte[] recordId, int bytes) {}

  CompletableFuture<StoredEntry> get(Key key);

  /** Whether {@link #get} may answer from a copy of this key's entry. */
  default boolean mayReadCopies(Key key) {
    return false;
  }

  /** As {@link #get}, but never from a copy of the entry, which may lag behind a load. */
  default CompletableFuture<StoredEntry> getOriginal(Key key) {
    return get(key);
  }

  /**
   * As {@link RawEntries#fill}. The answer is empty if the fence refused the value.
   *
   * @param lifetime when the entry expires, zero for never
   * @param keep the ids of the entry's records that stay
   */
  CompletableFuture<Optional<Receipt>> fill(
      Key key, LoadGrant grant, StoredValue value, Duration lifetime, List<byte[]> keep);

  /**
   * As {@link RawEntries#put}. The answer is the size written, or empty if nothing was.
   *
   * @param version if given, nothing is done when there is an entry of another version
   */
  CompletableFuture<OptionalInt> put(
      Key key, StoredValue value, Duration lifetime, byte @Nullable [] version);

  /**
   * As {@link RawEntries#replace}. Only Stampede's own layout has it.
   *
   * @param records the entry's own, each of which keeps its time; none to leave no entry
   */
  default CompletableFuture<Boolean> replace(
      Key key, byte[] version, List<StoredEntry.Item> records, Duration lifetime) {
    return CompletableFuture.failedFuture(
        new StoreException("This layout cannot replace an entry", null));
  }

  /** As {@link RawEntries#removeRecord}. */
  CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id);
}
