package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Subject;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One call of the origin, for one key or many: a permit, then the leases, then the origin.
 *
 * <p>The permit comes first, so that a queued load holds no lease. It is not counted as stuck, and
 * no holder of a permit can be left waiting for it.
 */
final class Load {
  private final Node node;
  private final Request request;
  private final List<Lead> leads;
  private final Lane lane;
  private final BooleanSupplier callerLeft;
  private final CompletableFuture<Void> done = new CompletableFuture<>();
  private Permits.Ticket permit = Permits.Ticket.FREE;

  Load(Node node, Request request, List<Lead> leads, Lane lane, BooleanSupplier callerLeft) {
    this.node = node;
    this.request = request;
    this.leads = leads;
    this.lane = lane;
    this.callerLeft = callerLeft;
  }

  /**
   * Starts the load. The future completes once every lead has told its caller an outcome.
   *
   * @param patience how long it may queue for a permit
   */
  CompletableFuture<Void> start(LongSupplier patience) {
    if (leads.stream().anyMatch(lead -> lead.plan().flight().state() == Flight.State.QUEUED)) {
      permit = request.region().permits().take(urgency(), patience);
    }
    permit.verdict().thenAcceptAsync(this::acquire, lane);
    return done;
  }

  boolean isQueued() {
    return !permit.verdict().isDone();
  }

  void leaveQueue() {
    permit.withdraw();
  }

  private void acquire(Permits.Verdict verdict) {
    if (verdict != Permits.Verdict.ADMITTED) {
      leads.forEach(lead -> lead.notAdmitted(verdict));
      done.complete(null);
      return;
    }
    List<CompletableFuture<Boolean>> replies = Futures.together(node.store, leads, Lead::acquire);
    Futures.all(replies)
        .thenRunAsync(
            () ->
                load(
                    IntStream.range(0, leads.size())
                        .filter(i -> replies.get(i).join())
                        .mapToObj(leads::get)
                        .toList()),
            lane);
  }

  private void load(List<Lead> granted) {
    if (granted.isEmpty() || callerLeft.getAsBoolean()) {
      settle(
          granted,
          lead -> lead.handOver(new CancellationException("The caller left before the load")));
      return;
    }
    List<Subject> subjects = granted.stream().map(lead -> lead.plan().subject()).toList();
    Nesting nesting =
        new Nesting(
            request.nesting(),
            subjects.stream().map(Subject::key).collect(Collectors.toSet()),
            permit);
    granted.forEach(Lead::begin);
    OriginCall.start(
            Objects.requireNonNull(request.origin()),
            subjects,
            nesting,
            () -> request.region().events().loadStarted(causeOf(granted), subjects.size()),
            node.env)
        .thenAcceptAsync(result -> loaded(granted, result), lane);
  }

  private void loaded(List<Lead> granted, OriginCall.Result result) {
    if (result instanceof OriginCall.Returned returned) {
      Iterator<Loaded> values = returned.values().iterator();
      settle(granted, lead -> lead.loaded(values.next(), returned.nanos()));
    } else if (result instanceof OriginCall.Threw threw) {
      boolean personal = threw.wasInterrupted() || callerLeft.getAsBoolean();
      settle(
          granted, lead -> personal ? lead.handOver(threw.thrown()) : lead.failed(threw.thrown()));
    }
  }

  private void settle(List<Lead> granted, Function<Lead, CompletableFuture<Void>> ending) {
    permit.release();
    Futures.forward(Futures.all(Futures.together(node.store, granted, ending)), done);
  }

  private Permits.Urgency urgency() {
    LoadCause cause = causeOf(leads);
    if (cause.isRefresh()) {
      return Permits.Urgency.REFRESH;
    }
    return cause == LoadCause.WARMING ? Permits.Urgency.WARMING : Permits.Urgency.MISS;
  }

  /** A load for many keys is a refresh only if nobody is waiting for any of them. */
  private static LoadCause causeOf(List<Lead> leads) {
    return leads.stream()
        .map(lead -> lead.plan().cause())
        .filter(cause -> !cause.isRefresh())
        .findFirst()
        .orElse(leads.get(0).plan().cause());
  }
}
