package io.github.stampede.internal.observe;

import io.micrometer.core.instrument.Measurement;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Statistic;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads one cache's meters. */
record Readings(MeterRegistry registry, String cache) {

  /** Every count that is not zero, as in {@code results redis fresh} or {@code load.duration}. */
  Map<String, Long> counts() {
    Map<String, Long> counts = all();
    counts.keySet().removeIf(name -> name.startsWith("misses "));
    return counts;
  }

  /** The causes of misses, which {@link #counts} leaves out, added up. */
  long explainedMisses() {
    return all().entrySet().stream()
        .filter(count -> count.getKey().startsWith("misses "))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  private Map<String, Long> all() {
    Map<String, Long> counts = new TreeMap<>();
    for (Meter meter : registry.getMeters()) {
      for (Measurement measured : meter.measure()) {
        if (cache.equals(meter.getId().getTag("cache"))
            && measured.getStatistic() == Statistic.COUNT
            && measured.getValue() != 0) {
          counts.merge(nameOf(meter.getId()), (long) measured.getValue(), Long::sum);
        }
      }
    }
    return counts;
  }

  long count(String name) {
    return counts().getOrDefault(name, 0L);
  }

  long gauge(String name) {
    return (long) registry.get("stampede." + name).tag("cache", cache).gauge().value();
  }

  private static String nameOf(Meter.Id id) {
    return Stream.concat(
            Stream.of(id.getName().replace("stampede.", "")),
            Stream.of("tier", "result", "cause", "outcome").map(id::getTag))
        .filter(Objects::nonNull)
        .collect(Collectors.joining(" "));
  }
}
