package io.github.stampede.internal.store;

import java.time.Duration;

/**
 * How a load ended without a fill.
 *
 * @param advice what those who waited should do
 * @param backoff how long refreshes are refused; zero for not at all
 * @param failures given to the next grant, if that comes within a minute of the backoff's end
 */
public record Release(WaiterHint advice, Duration backoff, int failures) {

  public Release(WaiterHint advice) {
    this(advice, Duration.ZERO, 0);
  }
}
