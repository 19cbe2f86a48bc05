package io.github.stampede.proof.history;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Reads a history against the guarantees. It knows nothing of how the cache works. */
public final class Checker {

  private Checker() {}

  /** Checks a whole history. */
  public static List<Violation> check(List<Event> events, Limits limits) {
    List<Violation> found = new ArrayList<>();
    events.stream()
        .map(Event::key)
        .distinct()
        .forEach(key -> checkKey(key, events, limits, found::add));
    return found;
  }

  /**
   * Checks one key, so that a long history need not be in memory at once.
   *
   * @param events at least those of that key and those of {@link Event#EVERY_KEY}
   */
  public static void checkKey(
      String key, List<Event> events, Limits limits, Consumer<Violation> found) {
    if (key.equals(Event.EVERY_KEY)) {
      events.stream()
          .filter(Event.Anomaly.class::isInstance)
          .forEach(event -> found.accept(new Violation(Violation.Rule.ANOMALY, event.toString())));
      return;
    }
    KeyHistory history = new KeyHistory(key, events);
    new ServedValues(history, limits).check(found);
    new RepeatedLoads(history, limits).check(found);
  }
}
