package io.github.stampede.internal.engine.read;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CallExecutor;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.engine.flight.Outcome;
import io.github.stampede.internal.engine.flight.Waiter;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.store.StoreException;
import java.util.Objects;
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
  void abandon() {}

  @Override
  public final long arrivedAt() {
    return call.arrivedAt;
  }

  @Override
  public final void tell(Outcome outcome) {
    call.later(() -> resume(outcome));
  }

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

  final StampedeOverloadException overload(String limit) {
    return new StampedeOverloadException(
        "Cache '%s' is overloaded: %s, and there is no stale value. Make the load faster, raise that limit, or set stale-if-error."
            .formatted(request.cacheState().name(), limit));
  }

  final String maxWaitPassed() {
    return "a caller waited max-wait (" + request.policy().maxWait().toMillis() + " ms) for a load";
  }

  /** The value, unless the caller's transaction has evicted one of its tags. */
  final @Nullable CachedValue unlessTouched(@Nullable CachedValue found) {
    CacheTransaction transaction = request.transaction();
    return found != null && transaction != null && transaction.touches(typedKey.key(), found.tags())
        ? null
        : found;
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

  final long now() {
    return node.env.nanos();
  }
}
