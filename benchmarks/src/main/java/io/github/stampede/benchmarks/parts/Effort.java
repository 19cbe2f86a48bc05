package io.github.stampede.benchmarks.parts;

/** How much a run repeats. */
public enum Effort {
  FULL,
  /** One short round of everything with no warm-up, to see that it works. */
  TRIAL;

  int rounds(int full) {
    return this == FULL ? full : 1;
  }
}
