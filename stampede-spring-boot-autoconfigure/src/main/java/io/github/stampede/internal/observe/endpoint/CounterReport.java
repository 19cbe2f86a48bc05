package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.observe.meters.CacheStatistics;
import io.github.stampede.internal.observe.meters.CountedEvent;
import io.github.stampede.internal.observe.meters.Labels;
import io.github.stampede.internal.observe.meters.ReadResult;
import io.github.stampede.internal.observe.misses.MissCause;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A cache's counters on this node since it started. The maps leave out what is zero.
 *
 * @param missCauses a miss that shared another's load has none, and neither has a bypass
 * @param evictions of single keys, by this node
 * @param clears by this node
 * @param results by tier, then result
 * @param loads by cause, then outcome
 * @param incidents by the name of their meter
 */
record CounterReport(
    long hits,
    long misses,
    Map<String, Long> missCauses,
    long loadsSaved,
    long puts,
    long evictions,
    long clears,
    Map<String, Map<String, Long>> results,
    Map<String, Map<String, Long>> loads,
    Map<String, Long> incidents) {

  static CounterReport of(CacheStatistics counts) {
    Map<String, Map<String, Long>> results = new LinkedHashMap<>();
    for (ReadResult result : ReadResult.values()) {
      add(results, result.tier(), result.label(), counts.results.of(result));
    }
    Map<String, Map<String, Long>> loads = new LinkedHashMap<>();
    for (LoadCause cause : LoadCause.values()) {
      add(loads, Labels.of(cause), "success", counts.succeededLoads.of(cause));
      add(loads, Labels.of(cause), "failure", counts.failedLoads.of(cause));
    }
    Map<String, Long> incidents = new LinkedHashMap<>();
    for (CountedEvent incident : CountedEvent.values()) {
      incidents.put(incident.meter(), counts.incidents.of(incident));
    }
    incidents.values().removeIf(count -> count == 0);
    Map<String, Long> missCauses = new LinkedHashMap<>();
    for (MissCause cause : MissCause.values()) {
      missCauses.put(Labels.of(cause), counts.missCauses.count(cause));
    }
    missCauses.values().removeIf(count -> count == 0);
    return new CounterReport(
        counts.hits(),
        counts.misses(),
        missCauses,
        counts.results.of(ReadResult.SHARED),
        counts.puts.sum(),
        counts.evictions.sum(),
        counts.clears.sum(),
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
