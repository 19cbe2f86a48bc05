package io.github.stampede.internal.store;

import org.jspecify.annotations.Nullable;

/**
 * An entry as it was read.
 *
 * @param bytes null if there is none
 * @param epoch the time on the node's clock at which the store's clock read zero, so that its
 *     millisecond {@code t} is {@code epoch + t * 1_000_000} here. It errs early, which makes a
 *     value look older than it is and never younger.
 */
public record RawEntry(byte @Nullable [] bytes, long epoch) {

  /** When the store's clock read that millisecond, on the node's clock. */
  public long localTime(long storeMillis) {
    return epoch + storeMillis * 1_000_000;
  }
}
