package io.github.stampede.proof.history;

import static io.github.stampede.proof.history.KeyHistory.NEVER;

import io.github.stampede.proof.history.Event.Ending;
import io.github.stampede.proof.history.Event.TransactionEnded;
import io.github.stampede.proof.history.Event.TransactionResult;
import io.github.stampede.proof.history.KeyHistory.Load;
import java.util.function.Consumer;

/**
 * "One load": a load that overlaps another of its key, or follows one whose value is still young,
 * needs one of the reasons that the guarantee lists. Where nothing went wrong there is none.
 */
final class RepeatedLoads {

  private final KeyHistory history;
  private final Limits limits;

  RepeatedLoads(KeyHistory history, Limits limits) {
    this.history = history;
    this.limits = limits;
  }

  void check(Consumer<Violation> found) {
    for (int i = 0; i < history.loads.size(); i++) {
      Load first = history.loads.get(i);
      long youngUntil = first.end() + limits.refreshAge() - limits.roundTrips();
      for (Load second : history.loads.subList(i + 1, history.loads.size())) {
        if (second.start() >= Math.max(first.end(), youngUntil)) {
          break;
        }
        if (repeats(first, second) && !isPermitted(first, second)) {
          found.accept(new Violation(Violation.Rule.ONE_LOAD, second + " repeats " + first));
        }
      }
    }
  }

  private static boolean repeats(Load first, Load second) {
    return second.start() < first.end()
        || (first.ending() == Ending.VALUE
            && first.began().shape() == second.began().shape()
            && first.began().tags().equals(second.began().tags()));
  }

  private boolean isPermitted(Load first, Load second) {
    long from = Math.min(first.began().askedAt(), second.began().askedAt()) - limits.roundTrips();
    long to = second.start();
    return wasStuck(first, to)
        || refreshesSlowLoad(first, to)
        || standsApart(first)
        || standsApart(second)
        || wasEvicted(from, to)
        || suffered(first, from, to)
        || suffered(second, from, to)
        || history.wipes.stream().anyMatch(wipe -> wipe.from() <= to && wipe.to() >= from)
        || history.loads.stream()
            .takeWhile(other -> other.start() <= to)
            .anyMatch(other -> disturbs(other, first, from, to));
  }

  /** What was refreshed may be a later load's value, if that served the same readers. */
  private boolean refreshesSlowLoad(Load first, long at) {
    return at > first.end()
        && at >= first.end() + limits.refreshAge() / 2 - limits.roundTrips()
        && history.loads.stream()
            .filter(load -> load.end() >= first.end() && load.end() < at)
            .anyMatch(load -> load.end() - load.start() + limits.roundTrips() > limits.slowLoad());
  }

  private boolean wasStuck(Load load, long by) {
    return Math.min(load.end(), by) - load.start() >= limits.loadTimeout() - limits.roundTrips();
  }

  /** Forced, or in a transaction that was long, wrote, rolled back or ended before the load. */
  private boolean standsApart(Load load) {
    TransactionEnded ended = load.transaction();
    return switch (load.began().context()) {
      case PLAIN -> false;
      case FORCED -> true;
      case READING_TRANSACTION, WRITING_TRANSACTION ->
          ended == null
              || ended.result() != TransactionResult.COMMITTED_READS
              || ended.at() < load.end()
              || ended.at() - load.end() >= Math.max(load.end() - load.start(), limits.lease() / 30)
              || ended.at() - load.began().askedAt() >= limits.lease() / 10;
    };
  }

  private boolean wasEvicted(long from, long to) {
    return history.writes.stream()
        .takeWhile(write -> write.began().at() <= to)
        .anyMatch(write -> write.overBy() >= from);
  }

  private boolean suffered(Load load, long from, long to) {
    int node = load.began().node();
    return history.deathOf(node) <= to
        || history.faults.stream()
            .anyMatch(
                fault ->
                    (fault.node() == node || fault.node() == Event.EVERY_NODE)
                        && fault.from() <= to
                        && fault.to() >= from);
  }

  /**
   * A result that cannot be shared sets its waiters loading. And a load that rightly ran beside the
   * first one, or stood apart, may have written in its place.
   */
  private boolean disturbs(Load other, Load first, long from, long to) {
    if (other.end() > to || other.end() < from - limits.lateness() - limits.loadTimeout()) {
      return false;
    }
    if (other.ending() == Ending.VETOED || other.ending() == Ending.VETOED_NULL) {
      return other.end() + limits.lateness() >= from;
    }
    if (other.ending() != Ending.VALUE || other.equals(first)) {
      return false;
    }
    boolean diedSending = other.sentBy() == NEVER && history.deathOf(other.began().node()) <= to;
    long wroteBy = diedSending ? other.end() + limits.lateness() : other.sentBy();
    boolean sideBySide = other.start() < first.end() + limits.roundTrips();
    return wroteBy != NEVER
        && wroteBy >= first.start() - limits.roundTrips()
        && (sideBySide || standsApart(other));
  }
}
