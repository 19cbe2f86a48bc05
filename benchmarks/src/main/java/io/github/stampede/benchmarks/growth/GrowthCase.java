package io.github.stampede.benchmarks.growth;

/**
 * One input that can grow.
 *
 * @param name selects it on the command line
 * @param input its description, with {@code %,d} for the size
 */
record GrowthCase(String name, String input, int size, int heapMegabytes, Work work) {

  /** Sets up nodes, and does the work inside {@link Trial#measure}. */
  interface Work {
    void run(Trial trial, int size) throws Exception;
  }
}
