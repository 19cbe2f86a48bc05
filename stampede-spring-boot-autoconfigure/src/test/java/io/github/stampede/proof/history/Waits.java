package io.github.stampede.proof.history;

import io.github.stampede.proof.history.Event.LoadBegan;
import io.github.stampede.proof.history.Event.LoadEnded;
import io.github.stampede.proof.history.Event.Served;
import io.github.stampede.proof.history.Event.TransactionEnded;
import io.github.stampede.proof.history.Event.Via;
import io.github.stampede.proof.history.Event.WriteOutcome;
import io.github.stampede.proof.history.Violation.Rule;
import java.util.List;
import java.util.TreeSet;

/** The promises about waiting, which are strict only in a history without faults. */
public final class Waits {

  private Waits() {}

  /** "No cliff": once a hot key has a value, only a caller that refreshes it ever waits. */
  public static List<Violation> cliffs(List<Event> events, Limits limits) {
    List<Served> served = servedIn(events);
    long warmFrom = served.stream().mapToLong(Served::end).min().orElseThrow();
    return served.stream()
        .filter(one -> one.start() > warmFrom && one.via() != Via.OWN_LOAD)
        .filter(one -> one.end() - one.start() > limits.roundTrips())
        .map(one -> new Violation(Rule.NO_CLIFF, one + " waited for a hot key"))
        .toList();
  }

  /** A call that goes on long after the last load or transaction ended has missed its wake-up. */
  public static List<Violation> missedWakeUps(List<Event> events, Limits limits) {
    TreeSet<Long> ends = new TreeSet<>(List.of(Long.MIN_VALUE));
    for (Event event : events) {
      if (event instanceof LoadEnded ended) {
        ends.add(ended.at());
      } else if (event instanceof TransactionEnded ended) {
        ends.add(ended.at());
      }
    }
    return servedIn(events).stream()
        .filter(
            one -> one.end() - Math.max(one.start(), ends.floor(one.end())) > limits.lease() / 4)
        .map(one -> new Violation(Rule.PROGRESS, one + " waited for nothing"))
        .toList();
  }

  /**
   * Nobody waits out a doomed load: a call that is still going after half a lease must have a load
   * to wait for that had not been evicted before the call began. Queues for a permit and open
   * transactions are other reasons to wait, so the history must have neither. An unprotected node's
   * write tells nobody that a load is doomed.
   */
  public static List<Violation> waitsForDoomedLoads(List<Event> events, Limits limits) {
    List<KeyHistory> keys =
        events.stream()
            .filter(LoadBegan.class::isInstance)
            .map(Event::key)
            .distinct()
            .map(key -> new KeyHistory(key, events))
            .toList();
    return servedIn(events).stream()
        .filter(one -> one.end() - one.start() > limits.lease() / 2)
        .filter(one -> keys.stream().noneMatch(key -> isWorthWaitingFor(key, one, limits)))
        .map(one -> new Violation(Rule.PROGRESS, one + " waited for a doomed load"))
        .toList();
  }

  private static boolean isWorthWaitingFor(KeyHistory key, Served call, Limits limits) {
    long time = call.start() + limits.lease() / 2;
    return key.loads.stream()
        .filter(load -> load.start() - limits.roundTrips() <= time)
        .filter(load -> load.end() + limits.roundTrips() >= time)
        .anyMatch(
            load ->
                key.writesBetween(load.start(), call.start()).stream()
                    .filter(
                        write ->
                            write.result() == WriteOutcome.ACKNOWLEDGED && !write.isUnprotected())
                    .noneMatch(write -> write.dooms(load) && write.end() < call.start()));
  }

  private static List<Served> servedIn(List<Event> events) {
    return events.stream().filter(Served.class::isInstance).map(Served.class::cast).toList();
  }
}
