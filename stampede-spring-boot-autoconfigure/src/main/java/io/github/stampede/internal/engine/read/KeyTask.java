package io.github.stampede.internal.engine.read;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheEvents;
import io.github.stampede.internal.engine.CallExecutor;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;
import io.github.stampede.internal.engine.load.KeyLoad;
import io.github.stampede.internal.engine.load.LoadPlan;
import io.github.stampede.internal.engine.load.UncachedLoad;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.store.StoreException;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a call does for one key. {@link KeyRead} is the usual task. Its steps run one at a time on
 * the call's {@link CallExecutor}.
 */
abstract class KeyTask implements Waiter {
  final CacheCall call;
  final NodeState node;
  final Request request;
  final TypedKey typedKey;
  @Nullable StoreException storeFailure;
  private @Nullable Answer answer;

  /** Null until the task has waited for a load. */
  private @Nullable FlightWait wait;

  KeyTask(CacheCall call, TypedKey typedKey) {
    this.call = call;
    this.node = call.node;
    this.request = call.request;
    this.typedKey = typedKey;
  }

  abstract void start();

  /** Goes on after the task's own load, or one that it waited for. */
  abstract void resume(Outcome outcome);

  /** How many more nanoseconds the task may wait for a permit or for another load. */
  long waitLeft() {
    return request.policy().maxWait().toNanos();
  }

  /** The call has ended without this task. */
  final void abandon() {
    if (wait != null) {
      wait.end();
    }
  }

  @Override
  public final long arrivedAt() {
    return call.arrivedAt;
  }

  @Override
  public final void tell(Outcome outcome) {
    call.later(() -> resume(outcome));
  }

  // Loading and waiting.

  /** Adds this key to the call's next load. Only for use in {@link CacheCall#afterLookups}. */
  final KeyLoad lead(LoadPlan plan) {
    KeyLoad load = new KeyLoad(node, request, plan, this);
    call.load(this, load);
    return load;
  }

  /**
   * Leads a load with the lease, unless this node has a flight to join.
   *
   * @return null if there is such a flight, which {@code otherwise} was given
   */
  final @Nullable KeyLoad leadUnlessInFlight(
      Flight.Start start,
      LoadCause cause,
      @Nullable CachedValue old,
      EntryVersion version,
      Consumer<Flight> otherwise) {
    Flight mine = new Flight(node, typedKey, start, firstFlightState());
    Flight flight = node.flights.open(mine, this::mayJoin);
    if (flight.equals(mine)) {
      return lead(new LoadPlan(mine, LoadPlan.Protection.LEASE, cause, old, version));
    }
    otherwise.accept(flight);
    return null;
  }

  /** Calls the origin and stores nothing. */
  final void loadUncached(LoadCause cause) {
    call.afterLookups(() -> call.load(this, new UncachedLoad(typedKey, cause, this)));
  }

  /** Waits for the flight's outcome, which comes to {@link #resume}. */
  final void join(Flight flight, Runnable onTimeout, Runnable ifClosed) {
    FlightWait joining = new FlightWait(this, flight, onTimeout);
    int most = request.policy().maxWaiters();
    switch (flight.join(joining, most)) {
      case JOINED -> {
        wait = joining;
        joining.startTimer();
      }
      case FULL -> giveUp("max-waiters (" + most + ") callers are already waiting for this key");
      case CLOSED -> call.later(ifClosed);
    }
  }

  final boolean hasWaited() {
    return wait != null;
  }

  boolean mayJoin(Flight flight) {
    return flight.start() != Flight.Start.OFFLINE && !mayWaitForThisCaller(flight);
  }

  /** A caller that is inside a load, and so holds a permit, never queues for another. */
  final Flight.State firstFlightState() {
    return request.cacheState().permits().isLimited() && !request.loadStack().holdsPermit()
        ? Flight.State.QUEUED
        : Flight.State.ASKING;
  }

  /** Whether the flight may be queued for the very permit that this caller holds. */
  final boolean mayWaitForThisCaller(Flight flight) {
    return flight.state() == Flight.State.QUEUED && request.loadStack().holdsPermit();
  }

  // Ending.

  final Answer result() {
    return Objects.requireNonNull(answer);
  }

  /** Ends the task without counting its answer in the meters. */
  final Answer finish(@Nullable Object value, Answer.Source source, long staleNanos) {
    answer = new Answer(value, source, staleNanos, storeFailure);
    call.answered();
    return answer;
  }

  void answer(@Nullable Object value, Answer.Source source, long staleNanos) {
    request
        .cacheState()
        .served(typedKey.key(), finish(value, source, staleNanos), call.arrivedAt, call.xfetchDraw);
  }

  /** Fails the call with what the origin threw. */
  void failed(Throwable thrown) {
    events().failed();
    call.fail(new LoadFailure(thrown));
  }

  /** Fails the call, which has passed that limit. */
  void giveUp(String limit) {
    events().overloaded();
    call.fail(overload(limit));
  }

  final StampedeOverloadException overload(String limit) {
    return new StampedeOverloadException(
        "Cache '%s' is overloaded: %s, and there is no stale value. Make the load faster, raise that limit, or set stale-if-error."
            .formatted(request.cacheState().name(), limit));
  }

  final String maxWaitPassed() {
    return "a caller waited max-wait (" + request.policy().maxWait().toMillis() + " ms) for a load";
  }

  final void noteFailure(@Nullable StoreException failure) {
    if (failure != null) {
      storeFailure = failure;
    }
  }

  /** The value, unless the caller's transaction has evicted one of its tags. */
  final @Nullable CachedValue unlessTouched(@Nullable CachedValue found) {
    CacheTransaction transaction = request.transaction();
    return found != null && transaction != null && transaction.touches(typedKey.key(), found.tags())
        ? null
        : found;
  }

  final long now() {
    return node.env.nanos();
  }

  final CacheEvents events() {
    return request.cacheState().events();
  }
}
