package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CallExecutor;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.LoadDependencies;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * One call of the origin, for one key or many: a permit, then each key's lease, then the origin,
 * then each key's fill. {@link KeyLoad} has the steps for each key.
 *
 * <p>The permit comes first, so a queued load holds no lease that a running load could be waiting
 * for.
 */
public final class BatchLoad {
  private final NodeState node;
  private final Request request;
  private final Origin origin;
  private final List<LoadStep> steps;
  private final CallExecutor executor;
  private final BooleanSupplier callerLeft;
  private final CompletableFuture<Void> done = new CompletableFuture<>();
  private final LoadDependencies dependencies;
  private Permits.Ticket permit = Permits.Ticket.FREE;

  public BatchLoad(
      NodeState node,
      Request request,
      List<LoadStep> steps,
      CallExecutor executor,
      BooleanSupplier callerLeft) {
    this.node = node;
    this.request = request;
    this.origin = Objects.requireNonNull(request.origin());
    this.steps = steps;
    this.executor = executor;
    this.callerLeft = callerLeft;
    this.dependencies = new LoadDependencies(node, request);
  }

  // 1. Take a permit, if the cache has a load cap.

  /**
   * Starts the load. The future completes once every key's caller has been told an outcome.
   *
   * @param queueNanos how long it may queue for a permit
   */
  public CompletableFuture<Void> start(LongSupplier queueNanos) {
    if (steps.stream().anyMatch(LoadStep::needsPermit)) {
      permit = request.cacheState().permits().take(urgency(), queueNanos);
    }
    permit.verdict().thenAcceptAsync(this::acquire, executor);
    return done;
  }

  public boolean isQueued() {
    return !permit.verdict().isDone();
  }

  public void leaveQueue() {
    permit.withdraw();
  }

  // 2. Ask for every key's lease and fence, in one round trip.

  private void acquire(Permits.Verdict verdict) {
    if (verdict != Permits.Verdict.ADMITTED) {
      steps.forEach(step -> step.notAdmitted(verdict));
      done.complete(null);
      return;
    }
    node.leaseLengths.loadsBegan(steps.size());
    done.whenComplete((nothing, failure) -> node.leaseLengths.loadsEnded(steps.size()));
    List<CompletableFuture<Optional<LoadStep>>> replies =
        Futures.together(node.store, steps, LoadStep::acquire);
    Futures.all(replies)
        .thenCompose(
            answered -> {
              List<LoadStep> granted =
                  replies.stream().flatMap(reply -> reply.join().stream()).toList();
              // A call with nothing to load must not queue behind other loads.
              return CompletableFuture.runAsync(
                  () -> callOrigin(granted), granted.isEmpty() ? executor : originExecutor());
            });
  }

  /**
   * A blocking caller loads on its own thread. Other loads get a worker, and one that is nested in
   * another does not queue behind the loads that may be waiting for it.
   */
  private Executor originExecutor() {
    if (!origin.needsWorker()) {
      return executor;
    }
    LoadStack outer = request.loadStack();
    return outer.equals(LoadStack.NONE) || outer.equals(LoadStack.AUDIT)
        ? node.env::executeLoad
        : node.env::execute;
  }

  // 3. Call the origin for the keys that were granted.

  private void callOrigin(List<LoadStep> granted) {
    if (granted.isEmpty() || callerLeft.getAsBoolean()) {
      end(
          granted,
          step -> step.handOver(new CancellationException("The caller left before the load")));
      return;
    }
    List<TypedKey> typedKeys = granted.stream().map(step -> step.typedKey).toList();
    Set<Key> keys = typedKeys.stream().map(TypedKey::key).collect(Collectors.toSet());
    granted.forEach(step -> step.begin(dependencies));
    dependencies.start(origin);
    LoadStack inLoad = new LoadStack(request.loadStack(), keys, permit, dependencies);
    new OriginCall(origin, typedKeys, inLoad, node.env)
        .start(() -> request.cacheState().events().loadStarted(causeOf(granted), typedKeys.size()))
        .thenAcceptAsync(
            result -> {
              if (result instanceof OriginCall.Returned returned) {
                loaded(granted, keys, returned);
              } else if (result instanceof OriginCall.Threw threw) {
                dependencies.end(typedKeys, null);
                boolean personal = threw.wasInterrupted() || callerLeft.getAsBoolean();
                end(
                    granted,
                    step -> personal ? step.handOver(threw.thrown()) : step.failed(threw.thrown()));
              }
            },
            executor);
  }

  // 4. Validate and encode each value, and then send all fills in one round trip.

  /**
   * The application's validator and serializer may use a cache themselves. So they run before the
   * commands are gathered, and as part of the load, so that they do not wait for their own key.
   */
  private void loaded(List<LoadStep> granted, Set<Key> keys, OriginCall.Returned returned) {
    permit.release();
    List<Supplier<CompletableFuture<Void>>> fills = new ArrayList<>(granted.size());
    LoadStack inLoad = new LoadStack(request.loadStack(), keys, Permits.Ticket.FREE, dependencies);
    inLoad.run(
        () -> {
          for (int i = 0; i < granted.size(); i++) {
            fills.add(prepare(granted.get(i), returned.values().get(i), returned.nanos()));
          }
        });
    inLoad.end();
    dependencies.end(granted.stream().map(step -> step.typedKey).toList(), returned.values());
    end(fills, Supplier::get);
  }

  private Supplier<CompletableFuture<Void>> prepare(LoadStep step, Loaded result, long loadNanos) {
    try {
      request.cacheState().listener().loaded(step.typedKey, result, step.cause, origin);
      Supplier<CompletableFuture<Void>> fill = step.loaded(result, loadNanos);
      return () -> send(step, fill);
    } catch (RuntimeException | Error unexpected) {
      return () -> step.handOver(unexpected);
    }
  }

  /**
   * One key's failure, such as a lack of memory, must not leave the other keys' callers waiting.
   */
  private static CompletableFuture<Void> send(
      LoadStep step, Supplier<CompletableFuture<Void>> fill) {
    try {
      return fill.get();
    } catch (RuntimeException | Error unexpected) {
      return step.handOver(unexpected);
    }
  }

  private <T> void end(List<T> keys, Function<T, CompletableFuture<Void>> ending) {
    permit.release();
    Futures.forward(Futures.all(Futures.together(node.store, keys, ending)), done);
  }

  private Permits.Urgency urgency() {
    LoadCause cause = causeOf(steps);
    if (cause.isRefresh() || request.loadStack().equals(LoadStack.AUDIT)) {
      return Permits.Urgency.REFRESH;
    }
    return cause == LoadCause.WARMING || cause == LoadCause.AUDIT
        ? Permits.Urgency.WARMING
        : Permits.Urgency.MISS;
  }

  /** A load for many keys is a refresh only if nobody is waiting for any of them. */
  private static LoadCause causeOf(List<LoadStep> steps) {
    return steps.stream()
        .map(step -> step.cause)
        .filter(cause -> !cause.isRefresh())
        .findFirst()
        .orElse(steps.get(0).cause);
  }
}
