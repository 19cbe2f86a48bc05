package io.github.stampede.internal.core;

import java.util.Set;

/**
 * A value as this node has it.
 *
 * @param tags all that the record carries, which may be more than the subject's
 * @param asOf evictions from this time on may have been missed by it
 */
public record Copy(
    Subject subject, Payload payload, Lifespan lifespan, Set<String> tags, long asOf, Seen seen) {

  public Copy with(Lifespan other) {
    return new Copy(subject, payload, other, tags, asOf, seen);
  }

  public Copy with(Payload other) {
    return new Copy(subject, other, lifespan, tags, asOf, seen);
  }

  public Copy asOf(long time) {
    return new Copy(subject, payload, lifespan, tags, time, seen);
  }
}
