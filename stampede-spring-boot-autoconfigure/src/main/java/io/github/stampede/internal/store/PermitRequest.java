package io.github.stampede.internal.store;

import java.time.Duration;

/**
 * A request for one of a cache's fleet-wide permits.
 *
 * @param life how long the permit, or the place in the queue, lasts unless asked for again
 */
public record PermitRequest(long token, int limit, Duration life, IfRefused ifRefused) {

  /** What becomes of a token that gets no permit. */
  public enum IfRefused {
    QUEUE,
    LEAVE
  }
}
