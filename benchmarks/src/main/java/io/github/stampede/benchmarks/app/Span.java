package io.github.stampede.benchmarks.app;

import java.io.Serializable;

/** When something began and ended, as {@link Moment}s. */
public record Span(long start, long end) implements Serializable {
  public long nanos() {
    return end - start;
  }
}
