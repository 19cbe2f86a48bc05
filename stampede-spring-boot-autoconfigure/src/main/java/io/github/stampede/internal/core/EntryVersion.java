package io.github.stampede.internal.core;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a reader saw of an entry beside its own value, which a load must know to replace that value.
 *
 * @param stamp the entry's version in the store; null if the reader did not look
 * @param recordId the id of the reader's own record, if there was one
 * @param foreign the records that belong to other readers
 */
public record EntryVersion(
    byte @Nullable [] stamp, byte @Nullable [] recordId, List<Foreign> foreign) {
  public static final EntryVersion UNREAD = new EntryVersion(null, null, List.of());

  /** What a reader sees where there is no entry. */
  public static final EntryVersion ABSENT = new EntryVersion(new byte[0], null, List.of());

  /** A record of another shape, another version of a class, or other tags. */
  public record Foreign(byte[] id, Lifespan lifespan) {}

  public boolean isAbsent() {
    return stamp != null && stamp.length == 0;
  }

  /** The foreign records that are still of use to somebody. */
  public List<Foreign> worthKeeping(long now, Policy policy) {
    return foreign.stream()
        .filter(
            other ->
                now - other.lifespan().writtenAt() - other.lifespan().ttl()
                    < policy.staleWindow().toNanos())
        .toList();
  }
}
