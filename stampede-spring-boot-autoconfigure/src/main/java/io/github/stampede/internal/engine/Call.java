package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One call of the cache, for one subject or many. Its reads run side by side; whenever none of them
 * is waiting for the store, those that must load are gathered into one call of the origin.
 *
 * <p>A call runs the loads that it leads without waiting for anybody else's, and opens no flight
 * while it is loading. That is why overlapping batches cannot deadlock.
 */
final class Call {
  private final Node node;
  private final Request request;
  private final long arrivedAt;
  private final double luck;
  private final Lane lane;
  private final List<Read> reads;
  private final Deque<Read> claiming = new ArrayDeque<>(0);
  private final CompletableFuture<List<Answer>> answers = new CompletableFuture<>();
  private int unanswered;
  private int inStore;
  private @Nullable Load load;

  /**
   * Prepares a call on the caller's thread.
   *
   * @param luck one XFetch draw for all subjects, so that those of an age are refreshed together
   */
  Call(Node node, Request request, List<Subject> subjects, long arrivedAt, double luck) {
    this.node = node;
    this.request = request;
    this.arrivedAt = arrivedAt;
    this.luck = luck;
    this.lane = new Lane(node.env);
    this.unanswered = subjects.size();
    this.reads = new ArrayList<>(unanswered);
    for (Subject subject : subjects) {
      reads.add(new Read(this, node, request, subject));
    }
  }

  /** Runs the call on this thread. An interrupt ends a wait for others, but no bounded step. */
  List<Answer> run() {
    try {
      step(this::start);
      lane.drain();
      while (!answers.isDone()) {
        if (Thread.currentThread().isInterrupted()
            && inStore == 0
            && (load == null || load.isQueued())) {
          fail(
              new CancellationException(
                  "Interrupted while waiting for a load in cache '"
                      + request.region().name()
                      + "'"));
        } else {
          lane.pause();
        }
        lane.drain();
      }
      return answers.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException failure ? failure : e;
    } finally {
      lane.leave();
    }
  }

  /** Starts the call on this thread, which never blocks for it. */
  CompletableFuture<List<Answer>> runAsync() {
    try {
      step(this::start);
      while (!lane.isIdle() && !mustLeaveCaller()) {
        lane.runNext();
      }
    } finally {
      lane.leave();
    }
    if (!answers.isDone()) {
      answers.whenComplete(
          (done, failure) -> {
            if (answers.isCancelled()) {
              lane.execute(this::abandon);
            }
          });
    }
    return answers;
  }

  long arrivedAt() {
    return arrivedAt;
  }

  double luck() {
    return luck;
  }

  /** Goes on, on the lane, once the store has replied. */
  <T> void after(CompletableFuture<T> reply, Consumer<T> next, Consumer<StoreException> otherwise) {
    inStore++;
    reply.whenComplete(
        (value, failure) ->
            later(
                () -> {
                  inStore--;
                  if (failure == null) {
                    next.accept(value);
                  } else {
                    otherwise.accept(StoreException.from(failure));
                  }
                }));
  }

  /** Runs a step on the lane, unless the call has ended by then. Safe from any thread. */
  void later(Runnable next) {
    lane.execute(() -> step(next));
  }

  void claimLater(Read read) {
    claiming.add(read);
  }

  void answered() {
    unanswered--;
  }

  void fail(Throwable failure) {
    abandon();
    answers.completeExceptionally(failure);
  }

  /** No reply is awaited during an outage or in memory, so the caller would reach the origin. */
  private boolean mustLeaveCaller() {
    Origin origin = request.origin();
    return load != null && origin != null && origin.needsWorker();
  }

  private void start() {
    if (reads.size() == 1) {
      reads.get(0).start();
    } else {
      node.store.together(() -> reads.forEach(Read::start));
    }
  }

  private void step(Runnable step) {
    if (answers.isDone()) {
      return;
    }
    try {
      step.run();
      if (!claiming.isEmpty() && inStore == 0 && load == null && lane.isIdle()) {
        gather();
      }
      if (unanswered == 0) {
        answers.complete(
            reads.size() == 1
                ? List.of(reads.get(0).result())
                : reads.stream().map(Read::result).toList());
      }
    } catch (RuntimeException | Error unexpected) {
      fail(unexpected);
    }
  }

  private void gather() {
    Map<Read, Plan> own = new LinkedHashMap<>();
    Map<Read, Plan> detachable = new LinkedHashMap<>();
    try {
      for (Read read = claiming.poll(); read != null && !answers.isDone(); read = claiming.poll()) {
        Plan plan = read.claim();
        if (plan != null) {
          (read.canLeaveToBackground(plan) ? detachable : own).put(read, plan);
        }
      }
      if (detachable.isEmpty() || node.background.take(node, request, detachable.values())) {
        List<Map.Entry<Read, Plan>> left = List.copyOf(detachable.entrySet());
        detachable.clear();
        left.forEach(entry -> entry.getKey().standBy(entry.getValue().flight()));
      }
    } finally {
      // Whatever happened, a flight that was opened must be led to its end.
      own.putAll(detachable);
      if (!own.isEmpty()) {
        lead(own);
      }
    }
  }

  private void lead(Map<Read, Plan> plans) {
    List<Lead> leads = new ArrayList<>(plans.size());
    plans.forEach((read, plan) -> leads.add(new Lead(node, request, plan, read.lead())));
    LongSupplier patience = () -> plans.keySet().stream().mapToLong(Read::queueFor).min().orElse(0);
    load = new Load(node, request, leads, lane, answers::isDone);
    load.start(patience).whenComplete((done, failure) -> later(() -> load = null));
  }

  private void abandon() {
    reads.forEach(Read::abandon);
    if (load != null) {
      load.leaveQueue();
    }
  }
}
