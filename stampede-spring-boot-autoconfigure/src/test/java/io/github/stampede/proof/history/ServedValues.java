package io.github.stampede.proof.history;

import static io.github.stampede.proof.history.KeyHistory.NEVER;

import io.github.stampede.proof.history.Event.Context;
import io.github.stampede.proof.history.Event.Ending;
import io.github.stampede.proof.history.Event.Link;
import io.github.stampede.proof.history.Event.Scope;
import io.github.stampede.proof.history.Event.Served;
import io.github.stampede.proof.history.Event.TransactionEnded;
import io.github.stampede.proof.history.Event.TransactionResult;
import io.github.stampede.proof.history.Event.Via;
import io.github.stampede.proof.history.Event.WriteOutcome;
import io.github.stampede.proof.history.KeyHistory.Load;
import io.github.stampede.proof.history.KeyHistory.Write;
import io.github.stampede.proof.history.Violation.Rule;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Holds every value that a caller got to "TTL means TTL" and "evict wins". */
final class ServedValues {

  private static final long BROKEN_SUBSCRIPTION = Duration.ofSeconds(2).toNanos();

  private final KeyHistory history;
  private final Limits limits;
  private final UnprotectedLimits unprotected;
  private final Map<Long, Long> firstSeen = new HashMap<>();

  ServedValues(KeyHistory history, Limits limits) {
    this.history = history;
    this.limits = limits;
    this.unprotected = new UnprotectedLimits(history, limits);
    for (Served served : history.served) {
      Load load = history.loadsById.get(served.value());
      if (load != null && !isUncommitted(load, served)) {
        firstSeen.merge(served.value(), served.end(), Math::min);
      }
    }
  }

  void check(Consumer<Violation> found) {
    for (Served served : history.served) {
      Violation violation = judge(served);
      if (violation != null) {
        found.accept(violation);
      }
    }
  }

  private Violation judge(Served served) {
    if (served.value() == Event.NULL_VALUE) {
      // Nulls are all alike, so one is good if any load of a null could have given it.
      boolean explained =
          history.loads.stream()
              .filter(load -> load.ending() == Ending.VETOED_NULL && load.end() < served.end())
              .anyMatch(load -> judgeLoaded(served, load) == null);
      return explained ? null : violation(Rule.EVICT_WINS, served, "no load of a null is recent");
    }
    Load load = history.loadsById.get(served.value());
    if (load != null) {
      return judgeLoaded(served, load);
    }
    Write put = history.writesById.get(served.value());
    return put == null
        ? violation(Rule.PROVENANCE, served, "nothing made that value")
        : judgePut(served, put);
  }

  private Violation judgeLoaded(Served served, Load load) {
    boolean own = served.via() == Via.OWN_LOAD || isInSameTransaction(load, served);
    if (!own && !maySee(served, load)) {
      return violation(Rule.PROVENANCE, served, load);
    }
    long keptFrom =
        load.sentBy() != NEVER ? load.sentBy() : firstSeen.getOrDefault(load.began().id(), NEVER);
    if (!own && served.start() > keptFrom + lifeFor(served)) {
      return violation(Rule.TTL, served, load);
    }
    boolean fromSnapshot = !own && load.began().transaction() != Event.NONE;
    long readAt = fromSnapshot ? load.began().askedAt() : load.start();
    long heldFrom = load.began().node() == served.node() ? keptFrom : -NEVER;
    for (Write write : history.writesBetween(readAt, served.start())) {
      if (write.covers(load)
          && binds(write, served, heldFrom)
          && !wasLostBefore(write, load)
          && !unprotected.mayMiss(write, load, served)) {
        return violation(Rule.EVICT_WINS, served, List.of(load, write));
      }
    }
    return null;
  }

  /** Racing writes are ordered by arrival, so a put is older only than what began after it. */
  private Violation judgePut(Served served, Write put) {
    long arrivedBy =
        put.result() == WriteOutcome.ACKNOWLEDGED
            ? put.end()
            : Math.min(put.end(), history.deathOf(put.began().node())) + limits.timeout();
    if (served.start() > arrivedBy + lifeFor(served)) {
      return violation(Rule.TTL, served, put);
    }
    for (Write write : history.writesBetween(arrivedBy, served.start())) {
      if (write.began().scope() != Scope.TAG
          && binds(write, served, -NEVER)
          && !unprotected.mayMiss(write, put, served)) {
        return violation(Rule.EVICT_WINS, served, List.of(put, write));
      }
    }
    return null;
  }

  /** The value's own key ends with its TTL, so an unprotected reader sees no stale value. */
  private long lifeFor(Served served) {
    return limits.ttl() + (served.node() == Event.UNPROTECTED_NODE ? 0 : limits.staleWindow());
  }

  /**
   * Whether the call had to see the write. Each way out is one of the guarantee's stated limits.
   *
   * @param heldFrom when the caller's node finished loading the value, if it was that node
   */
  private boolean binds(Write write, Served served, long heldFrom) {
    if (write.result() == WriteOutcome.DECLINED || write.result() == WriteOutcome.HELD_ON_NODE) {
      return false;
    }
    if (write.began().node() == served.node()) {
      return write.end() < served.start();
    }
    long since = served.start() - write.reachedRedis();
    if (since <= 0) {
      return false;
    }
    if (served.link() == Link.CUT_OFF
        && Math.min(since, served.start() - heldFrom) <= limits.fallbackTtl()) {
      return false;
    }
    boolean messageOnItsWay =
        served.via() == Via.LOCAL_TIER
            && served.heardUpTo() <= write.reachedRedis()
            && since <= Math.min(BROKEN_SUBSCRIPTION, limits.localTtl());
    return !messageOnItsWay;
  }

  /** Only Redis remembers an eviction that came between a snapshot and the load that reads it. */
  private boolean wasLostBefore(Write write, Load load) {
    return write.began().at() < load.start()
        && history.wipes.stream()
            .anyMatch(wipe -> wipe.to() >= write.began().at() && wipe.from() <= load.start());
  }

  private static boolean maySee(Served served, Load load) {
    if (load.ending() != Ending.VALUE && load.ending() != Ending.VETOED_NULL) {
      return false;
    }
    TransactionEnded ended = load.transaction();
    return load.began().context() != Context.WRITING_TRANSACTION
        || (ended != null
            && ended.result() != TransactionResult.ROLLED_BACK
            && ended.at() < served.end());
  }

  private static boolean isUncommitted(Load load, Served served) {
    return load.began().context() == Context.WRITING_TRANSACTION
        && isInSameTransaction(load, served);
  }

  private static boolean isInSameTransaction(Load load, Served served) {
    return served.transaction() != Event.NONE && served.transaction() == load.began().transaction();
  }

  private static Violation violation(Rule rule, Served served, Object cause) {
    return new Violation(rule, served + " despite " + cause);
  }
}
