package io.github.stampede.proof.simulation;

import io.github.stampede.proof.history.Violation;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Runs a range of schedules. */
public final class Seeds {

  private Seeds() {}

  /** The first seed below {@code limit} that breaks the rule of that name, or -1. */
  public static long firstToBreak(String rule, long limit) {
    for (long seed = 0; seed < limit; seed++) {
      if (new Simulation(seed, null).run().stream().anyMatch(it -> it.rule().name().equals(rule))) {
        return seed;
      }
    }
    return -1;
  }

  /**
   * Runs {@code first..last}, or one seed with its trace, and returns each failing seed's first
   * violation.
   */
  static Map<Long, Violation> run(String range) {
    String[] ends = range.split("\\.\\.", -1);
    long first = Long.parseLong(ends[0]);
    long last = Long.parseLong(ends[ends.length - 1]);
    Map<Long, Violation> failures = new TreeMap<>();
    Map<Object, Long> totals = new TreeMap<>();
    long start = System.nanoTime();
    for (long seed = first; seed <= last; seed++) {
      Simulation simulation = new Simulation(seed, ends.length == 1 ? System.out::println : null);
      List<Violation> found = simulation.run();
      if (!found.isEmpty()) {
        failures.put(seed, found.get(0));
      }
      totals.merge(simulation.scenario.settings().layout().name(), 1L, Long::sum);
      totals.merge(simulation.scenario.weather().name(), 1L, Long::sum);
      simulation
          .history()
          .forEach(it -> totals.merge(it.getClass().getSimpleName(), 1L, Long::sum));
    }
    System.out.printf(
        "Seeds %s: %d failed, in %.0f s. %s%n",
        range, failures.size(), (System.nanoTime() - start) / 1e9, totals);
    return failures;
  }
}
