package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CallExecutor;
import io.github.stampede.internal.engine.NodeState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.load.BatchLoad;
import io.github.stampede.internal.engine.load.KeyLoad;
import io.github.stampede.internal.engine.load.LoadPlan;
import io.github.stampede.internal.engine.load.LoadStep;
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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One call of the cache, for one key or many. Each key has a {@link KeyTask}. The call sends their
 * lookups in one round trip, and when all have been answered it loads the missing keys with one
 * call of the origin. A very large call does that for one slice of its keys after another, which
 * bounds its memory and its leases.
 *
 * <p>A call runs its own loads without waiting for anybody else's, and opens no flight while it is
 * loading. That is why overlapping batches cannot deadlock.
 */
public final class CacheCall {
  private static final int MOST_KEYS_AT_ONCE = 10_000;

  final NodeState node;
  final Request request;
  final long arrivedAt;

  /** One draw for all keys, so that keys of the same age are refreshed together. */
  final double xfetchDraw;

  private final CallExecutor executor;
  private final List<TypedKey> typedKeys;

  /** For the slice that is under way. */
  private final List<KeyTask> tasks;

  private final List<Answer> earlierAnswers = new ArrayList<>();
  private final List<Runnable> unsentLookups = new ArrayList<>(1);
  private final CompletableFuture<List<Answer>> answers = new CompletableFuture<>();
  private int unanswered;
  private int openLookups;
  private @Nullable BatchLoad load;

  /** Null while every key has been a hit. */
  private @Nullable Misses misses;

  /** What waits for the call's next load. */
  private static final class Misses {
    final Deque<Runnable> afterLookups = new ArrayDeque<>(1);
    final Map<KeyTask, LoadStep> ownLoads = new LinkedHashMap<>();
    final Map<KeyRead, LoadPlan> backgroundLoads = new LinkedHashMap<>();
  }

  /** Prepares a call on the caller's thread. */
  public CacheCall(
      NodeState node,
      Request request,
      List<TypedKey> typedKeys,
      long arrivedAt,
      double xfetchDraw) {
    this.node = node;
    this.request = request;
    this.arrivedAt = arrivedAt;
    this.xfetchDraw = xfetchDraw;
    this.executor = new CallExecutor(node.env);
    this.typedKeys = typedKeys;
    this.tasks = new ArrayList<>(Math.min(typedKeys.size(), MOST_KEYS_AT_ONCE));
    nextSlice();
  }

  private void nextSlice() {
    int from = earlierAnswers.size();
    unanswered = Math.min(typedKeys.size() - from, MOST_KEYS_AT_ONCE);
    tasks.clear();
    for (int i = 0; i < unanswered; i++) {
      tasks.add(taskFor(typedKeys.get(from + i)));
    }
  }

  private KeyTask taskFor(TypedKey typedKey) {
    if (request.isAudit() && request.kind() != Request.Kind.PEEK) {
      return new KeyAudit(this, typedKey);
    }
    return switch (request.kind()) {
      case GET ->
          request.bypasses(typedKey) ? new KeyBypass(this, typedKey) : new KeyRead(this, typedKey);
      case RELOAD ->
          request.bypasses(typedKey)
              ? new KeyBypass(this, typedKey)
              : new KeyReload(this, typedKey);
      case REFRESH -> new KeyRefresh(this, typedKey);
      case PEEK -> new KeyPeek(this, typedKey);
      case WARM -> new KeyWarming(this, typedKey);
    };
  }

  /**
   * Runs the call on this thread. An interrupt ends a wait for another load or for a permit. It
   * does not end a round trip to the store, which has a timeout of its own.
   */
  public List<Answer> run() {
    try {
      step(this::start);
      executor.drain();
      while (!answers.isDone()) {
        if (Thread.currentThread().isInterrupted()
            && openLookups == 0
            && (load == null || load.isQueued())) {
          fail(
              new CancellationException(
                  "Interrupted while waiting for a load in cache '"
                      + request.cacheState().name()
                      + "'"));
        } else {
          executor.pause();
        }
        executor.drain();
      }
      return answers.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException failure ? failure : e;
    } finally {
      executor.leave();
    }
  }

  /** Starts the call on this thread, which never blocks for it. */
  public CompletableFuture<List<Answer>> runAsync() {
    try {
      step(this::start);
      executor.drain();
    } finally {
      executor.leave();
    }
    if (!answers.isDone()) {
      answers.whenComplete(
          (done, failure) -> {
            if (answers.isCancelled()) {
              executor.execute(this::abandon);
            }
          });
    }
    return answers;
  }

  boolean isForOneKey() {
    return typedKeys.size() == 1;
  }

  /** Sends a command with those of the other keys, and goes on when the store has replied. */
  <T> void lookUp(
      Supplier<CompletableFuture<T>> command,
      Consumer<T> next,
      Consumer<StoreException> otherwise) {
    openLookups++;
    unsentLookups.add(
        () ->
            command
                .get()
                .whenComplete(
                    (value, failure) ->
                        later(
                            () -> {
                              openLookups--;
                              if (failure == null) {
                                next.accept(value);
                              } else {
                                otherwise.accept(StoreException.from(failure));
                              }
                            })));
  }

  /** Goes on once every key's lookup has ended. For a single key that is at once. */
  void afterLookups(Runnable next) {
    misses().afterLookups.add(next);
  }

  /** Adds a key to the coming call of the origin. Only for use in {@link #afterLookups}. */
  void load(KeyTask task, LoadStep step) {
    misses().ownLoads.put(task, step);
  }

  /** As {@link #load}, but in the background if the origin allows that. */
  void loadInBackground(KeyRead read, LoadPlan plan) {
    misses().backgroundLoads.put(read, plan);
  }

  private Misses misses() {
    if (misses == null) {
      misses = new Misses();
    }
    return misses;
  }

  /**
   * Runs a step on the call's executor, unless the call has ended by then. Safe from any thread.
   */
  void later(Runnable next) {
    if (!answers.isDone()) { // Or a worker would be woken to do nothing.
      executor.execute(() -> step(next));
    }
  }

  void answered() {
    unanswered--;
  }

  void fail(Throwable failure) {
    abandon();
    answers.completeExceptionally(failure);
  }

  private void start() {
    tasks.forEach(KeyTask::start);
  }

  private void step(Runnable step) {
    if (answers.isDone()) {
      return;
    }
    try {
      step.run();
      if (misses != null
          && !misses.afterLookups.isEmpty()
          && openLookups == 0
          && load == null
          && executor.isIdle()) {
        startLoads();
      }
      sendLookups();
      if (unanswered == 0) {
        endSlice();
      }
    } catch (RuntimeException | Error unexpected) {
      fail(unexpected);
    }
  }

  private void endSlice() {
    if (typedKeys.size() == 1) {
      answers.complete(List.of(tasks.get(0).result()));
      return;
    }
    tasks.forEach(task -> earlierAnswers.add(task.result()));
    if (earlierAnswers.size() == typedKeys.size()) {
      answers.complete(earlierAnswers);
    } else {
      nextSlice();
      later(this::start);
    }
  }

  private void sendLookups() {
    if (unsentLookups.size() == 1) {
      unsentLookups.get(0).run();
    } else if (!unsentLookups.isEmpty()) {
      node.store.together(() -> unsentLookups.forEach(Runnable::run));
    }
    unsentLookups.clear();
  }

  private void startLoads() {
    Deque<Runnable> afterLookups = misses().afterLookups;
    Map<KeyTask, LoadStep> ownLoads = misses().ownLoads;
    Map<KeyRead, LoadPlan> backgroundLoads = misses().backgroundLoads;
    try {
      while (!afterLookups.isEmpty() && !answers.isDone()) {
        afterLookups.remove().run();
      }
      if (!backgroundLoads.isEmpty()
          && node.background.take(node, request, backgroundLoads.values())) {
        Map<KeyRead, LoadPlan> taken = new LinkedHashMap<>(backgroundLoads);
        backgroundLoads.clear();
        taken.forEach((read, plan) -> read.serveOrWait(plan.flight()));
      }
    } finally {
      // Others may have joined the flights that were opened, so these load even after a failure.
      backgroundLoads.forEach((read, plan) -> load(read, new KeyLoad(node, request, plan, read)));
      backgroundLoads.clear();
      if (!ownLoads.isEmpty()) {
        List<KeyTask> loading = List.copyOf(ownLoads.keySet());
        load =
            new BatchLoad(node, request, List.copyOf(ownLoads.values()), executor, answers::isDone);
        ownLoads.clear();
        load.start(() -> loading.stream().mapToLong(KeyTask::waitLeft).min().orElse(0))
            .whenComplete((done, failure) -> later(() -> load = null));
      }
    }
  }

  private void abandon() {
    tasks.forEach(KeyTask::abandon);
    if (load != null) {
      load.leaveQueue();
    }
  }
}
