package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.LoadCause;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A cache's counters on this node since it started. The maps leave out what is zero.
 *
 * @param results by tier, then result
 * @param loads by cause, then outcome
 * @param incidents by the name of their meter
 */
record CounterReport(
    long hits,
    long misses,
    long loadsSaved,
    long puts,
    long evictions,
    Map<String, Map<String, Long>> results,
    Map<String, Map<String, Long>> loads,
    Map<String, Long> incidents) {

  static CounterReport of(CacheStatistics counts) {
    Map<String, Map<String, Long>> results = new LinkedHashMap<>();
    for (Result result : Result.values()) {
      add(results, result.tier(), result.label(), counts.results.of(result));
    }
    Map<String, Map<String, Long>> loads = new LinkedHashMap<>();
    for (LoadCause cause : LoadCause.values()) {
      add(loads, Labels.of(cause), "success", counts.succeededLoads.of(cause));
      add(loads, Labels.of(cause), "failure", counts.failedLoads.of(cause));
    }
    Map<String, Long> incidents = new LinkedHashMap<>();
    for (Incident incident : Incident.values()) {
      incidents.put(incident.meter(), counts.incidents.of(incident));
    }
    incidents.values().removeIf(count -> count == 0);
    return new CounterReport(
        counts.hits(),
        counts.misses(),
        counts.results.of(Result.SHARED),
        counts.puts.sum(),
        counts.evictions.sum(),
        results,
        loads,
        incidents);
  }

  private static void add(
      Map<String, Map<String, Long>> table, String row, String column, long count) {
    if (count > 0) {
      table.computeIfAbsent(row, name -> new LinkedHashMap<>()).put(column, count);
    }
  }
}
