package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The callers on this node who want one typed key loaded, so that the store sees one of them. A
 * flight needs nothing of its waiters: any of them may leave, or be busy with other keys.
 *
 * <p>It is in {@link Flights} before its lease is asked for, so no wake-up can slip between the
 * refusal and the wait. Waiters are told outside the monitor.
 */
public final class Flight {
  /** How often to look again while wake-ups cannot arrive. */
  private static final long POLL_WHILE_UNSUBSCRIBED = Duration.ofMillis(100).toNanos();

  /** How far a flight has come. */
  public enum State {
    /** For a permit. */
    QUEUED,
    /** For the lease. */
    ASKING,
    /** For another load, which has the lease. */
    WAITING,
    LOADING,
    /** The fill or the release is on its way. */
    SETTLING,
    ENDED
  }

  /** What the leader knew when it opened the flight. */
  public enum Start {
    /** There is no value at all, so a newcomer need not look for one. */
    COLD,
    /** The leader has not looked. The store's answer about the lease shows if there is a value. */
    UNREAD,
    /** There is an older value, which a newcomer may be able to use. */
    OLD_VALUE,
    /** The store cannot be used, so no fence will check the result. */
    OFFLINE
  }

  /** The answer to a caller that wants to wait. */
  public enum Admission {
    JOINED,
    FULL,
    CLOSED
  }

  private final NodeState node;
  private final TypedKey typedKey;
  private final Start start;
  private final Set<Waiter> waiters = new LinkedHashSet<>();
  private volatile State state;
  private boolean closed;
  private @Nullable WakeReason wokenWhileAsking;
  private EngineEnvironment.Timer lapse = EngineEnvironment.Timer.NONE;
  private long dataAsOf;

  /** Asks the store whether the running load still has its fence, and abandons the load if not. */
  private volatile Runnable checkFence = () -> {};

  public Flight(NodeState node, TypedKey typedKey, Start start, State state) {
    this.node = node;
    this.typedKey = typedKey;
    this.start = start;
    this.state = state;
  }

  public TypedKey typedKey() {
    return typedKey;
  }

  public Start start() {
    return start;
  }

  public State state() {
    return state;
  }

  /** Whether the store was found to have no value, so that a newcomer need not look for one. */
  public boolean isCold() {
    State now = state;
    return now != State.QUEUED
        && (start == Start.COLD || (start == Start.UNREAD && now != State.ASKING));
  }

  public synchronized boolean isOpen() {
    return !closed;
  }

  public synchronized int waiters() {
    return waiters.size();
  }

  public synchronized Admission join(Waiter waiter, int maxWaiters) {
    if (closed) {
      return Admission.CLOSED;
    }
    if (waiters.size() >= maxWaiters) {
      return Admission.FULL;
    }
    waiters.add(waiter);
    return Admission.JOINED;
  }

  public synchronized void leave(Waiter waiter) {
    waiters.remove(waiter);
  }

  // The leader's steps.

  public synchronized void asking() {
    advance(State.ASKING);
  }

  /** Waits for a wake-up, or until another's lease would lapse. */
  public void await(Duration leaseLeft) {
    WakeReason woken;
    synchronized (this) {
      woken = wokenWhileAsking;
      if (woken == null && advance(State.WAITING)) {
        long left = leaseLeft.plusMillis(1).toNanos();
        lapse =
            node.env.schedule(
                node.isListening(typedKey.key()) ? left : Math.min(left, POLL_WHILE_UNSUBSCRIBED),
                () -> lookAgain(WakeReason.LAPSED));
      }
    }
    if (woken != null) {
      lookAgain(woken);
    }
  }

  /**
   * The origin is about to be called.
   *
   * @param asOf the result will know of every write before this
   * @param check asks the store whether the load may still write
   */
  public synchronized void loading(long asOf, Runnable check) {
    advance(State.LOADING);
    dataAsOf = asOf;
    checkFence = check;
  }

  public synchronized void settling() {
    advance(State.SETTLING);
  }

  public void end(Outcome outcome) {
    finish().forEach(waiter -> waiter.tell(outcome));
  }

  /** Ends the flight with one read for all its waiters, and for these others. */
  public void lookAgain(WakeReason reason, Waiter... others) {
    List<Waiter> all = finish();
    all.addAll(Arrays.asList(others));
    if (!all.isEmpty()) {
      node.fetcher
          .fetchOriginal(typedKey)
          .whenComplete(
              (entry, failure) -> {
                Outcome outcome =
                    failure == null
                        ? new Outcome.Looked(entry, reason)
                        : new Outcome.Offline(StoreException.from(failure));
                all.forEach(waiter -> waiter.tell(outcome));
              });
    }
  }

  /**
   * Takes no more waiters, because the key may have been evicted during the load. Waiters that
   * arrived after the load began must retry. The earlier ones stay, so they get a value however
   * often the key is evicted.
   */
  public void close() {
    List<Waiter> late;
    synchronized (this) {
      closed = true;
      late =
          state == State.LOADING
              ? dismiss(waiter -> waiter.arrivedAt() - dataAsOf >= 0)
              : List.of();
    }
    node.flights.remove(this);
    late.forEach(waiter -> waiter.tell(Outcome.Retry.SETTLED));
  }

  /** Takes no more waiters, and keeps those that it has. */
  public void stopAdmitting() {
    synchronized (this) {
      closed = true;
    }
    node.flights.remove(this);
  }

  // Notices from the store.

  public void settledElsewhere(WakeReason reason) {
    if (wake(reason) == State.LOADING && start != Start.OFFLINE) {
      // A load that was given up as stuck may have finished after all.
      dismiss(waiter -> true).forEach(waiter -> waiter.tell(Outcome.Retry.SETTLED));
      checkFence.run();
    }
  }

  public void evicted() {
    if (wake(WakeReason.SETTLED) != State.QUEUED) {
      close();
      checkFence.run();
    }
  }

  /** Where there is a fence, it tells whether an eviction was among the missed notices. */
  public void noticesMissed() {
    if (start == Start.OFFLINE) {
      evicted();
    } else {
      wake(WakeReason.SETTLED);
      checkFence.run();
    }
  }

  public void storeWentDown() {
    wake(WakeReason.SETTLED);
  }

  private State wake(WakeReason reason) {
    State found;
    synchronized (this) {
      found = state;
      if (found == State.ASKING) {
        wokenWhileAsking = reason;
      }
    }
    if (found == State.WAITING) {
      lookAgain(reason);
    }
    return found;
  }

  private List<Waiter> finish() {
    List<Waiter> all;
    synchronized (this) {
      state = State.ENDED;
      closed = true;
      lapse.cancel();
      all = dismiss(waiter -> true);
    }
    node.flights.remove(this);
    return all;
  }

  private synchronized List<Waiter> dismiss(Predicate<Waiter> which) {
    List<Waiter> dismissed =
        waiters.stream().filter(which).collect(Collectors.toCollection(ArrayList::new));
    dismissed.forEach(waiters::remove);
    return dismissed;
  }

  private boolean advance(State next) {
    if (state == State.ENDED) {
      return false;
    }
    state = next;
    return true;
  }
}
