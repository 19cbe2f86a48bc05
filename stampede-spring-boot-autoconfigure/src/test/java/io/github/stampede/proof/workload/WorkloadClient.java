package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.store.Store;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.history.Event.Context;
import io.github.stampede.proof.history.Event.Replayed;
import io.github.stampede.proof.history.Event.Scope;
import io.github.stampede.proof.history.Event.TransactionEnded;
import io.github.stampede.proof.history.Event.TransactionResult;
import io.github.stampede.proof.history.Event.WriteBegan;
import io.github.stampede.proof.history.Event.WriteEnded;
import io.github.stampede.proof.history.Event.WriteOutcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** An application on one node, which uses its engine at random and records what it sees. */
public final class WorkloadClient {

  private final WorkloadHost host;
  private final Engine engine;
  private final Store store;
  private final WorkloadSettings settings;
  private final WorkloadReader reader;
  private final Queue<Long> owed = new ConcurrentLinkedQueue<>();

  /** A write, which can be made at once or inside a transaction. */
  private record Change(
      long id,
      Scope scope,
      String target,
      Supplier<CompletableFuture<WriteResult>> atOnce,
      Consumer<CacheTransaction> deferred) {}

  public WorkloadClient(WorkloadHost host, Engine engine, Store store, WorkloadSettings settings) {
    this.host = host;
    this.engine = engine;
    this.store = store;
    this.settings = settings;
    this.reader = new WorkloadReader(host, engine, store, settings);
  }

  /** Does one thing. The future completes when it is over. */
  public CompletableFuture<Void> act() {
    double draw = host.random().nextDouble();
    Mix mix = settings.mix();
    if (draw < mix.writes() / 8) {
      return putIfAbsent();
    }
    if (draw < mix.writes()) {
      Change change = anyChange();
      return write(List.of(change), change.atOnce());
    }
    return draw < mix.writes() + mix.transactions()
        ? transact()
        : reader.readAnything(WorkloadReader.Caller.PLAIN);
  }

  /** Records the replay of unacknowledged writes, once the engine owes nothing. */
  public void noteReplays() {
    if (!owed.isEmpty()) {
      List<Long> before = List.copyOf(owed);
      if (engine.backlog() == 0) {
        owed.removeAll(before);
        before.forEach(id -> host.record(new Replayed(id, host.now())));
      }
    }
  }

  public List<CacheState> cacheStates() {
    return WorkloadKeys.CACHES.stream().map(reader::cacheStateOf).toList();
  }

  private Change anyChange() {
    long id = host.nextId();
    TypedKey typedKey = anySubject();
    Key key = typedKey.key();
    CacheState cacheState = reader.cacheStateOf(key.cache());
    WritePath writes = engine.writes();
    int draw = host.random().nextInt(10);
    if (draw == 0) {
      return new Change(
          id,
          Scope.CACHE,
          WorkloadKeys.cacheOf(key),
          () -> writes.clear(key.cache()),
          in -> in.clear(key.cache()));
    }
    if (draw >= 3 && draw <= 5 && settings.mix().learning()) {
      String tag = "r" + host.random().nextInt(2);
      return new Change(id, Scope.TAG, tag, () -> writes.evictTag(tag), in -> in.evictTag(tag));
    }
    if (draw <= 2 && settings.mix().tagged() > 0) {
      String tag = "t" + host.random().nextInt(2);
      return new Change(id, Scope.TAG, tag, () -> writes.evictTag(tag), in -> in.evictTag(tag));
    }
    String name = WorkloadKeys.name(key);
    return draw <= 6
        ? new Change(
            id,
            Scope.KEY,
            name,
            () -> writes.evict(cacheState, key),
            in -> in.evict(cacheState, key))
        : new Change(
            id,
            Scope.KEY,
            name,
            () -> writes.put(cacheState, typedKey, new Loaded.Value(id)),
            in -> in.put(cacheState, typedKey, new Loaded.Value(id)));
  }

  private TypedKey anySubject() {
    Key key = settings.layout().keyOf(host.random().nextInt(settings.mix().keys()));
    return new TypedKey(key, new IdCodec(Codec.UNTYPED));
  }

  private CompletableFuture<Void> write(
      List<Change> changes, Supplier<CompletableFuture<WriteResult>> send) {
    List<WriteBegan> begun =
        changes.stream()
            .map(change -> begin(change.id(), change.scope(), change.target()))
            .toList();
    return host.await(send.get())
        .thenAccept(
            written -> begun.forEach(began -> end(began, resultOf(written.storeFailure()))));
  }

  private CompletableFuture<Void> putIfAbsent() {
    TypedKey typedKey = anySubject();
    WriteBegan began = begin(host.nextId(), Scope.KEY, WorkloadKeys.name(typedKey.key()));
    CacheState cacheState = reader.cacheStateOf(typedKey.key().cache());
    long heardUpTo = host.toHistory(store.heardAt());
    return host.await(
            engine.writes().putIfAbsent(cacheState, typedKey, new Loaded.Value(began.id())))
        .thenAccept(
            answer -> {
              if (answer.isPresent()) {
                reader.served(typedKey, answer, began.at(), heardUpTo, Event.NONE);
              }
              WriteOutcome answered =
                  answer.isPresent() ? WriteOutcome.DECLINED : WriteOutcome.ACKNOWLEDGED;
              end(began, answer.storeFailure() == null ? answered : WriteOutcome.HELD_ON_NODE);
            });
  }

  private CompletableFuture<Void> transact() {
    boolean writing = host.random().nextBoolean();
    CacheTransaction transaction =
        engine.transaction(
            engine.environment().nanos(),
            writing ? CacheTransaction.Access.READ_WRITE : CacheTransaction.Access.READ_ONLY);
    WorkloadReader.Caller caller =
        new WorkloadReader.Caller(
            writing ? Context.WRITING_TRANSACTION : Context.READING_TRANSACTION,
            host.nextId(),
            transaction,
            host.now());
    List<Change> changes = new ArrayList<>();
    CompletableFuture<Void> work = CompletableFuture.completedFuture(null);
    for (int steps = 1 + host.random().nextInt(4); steps > 0; steps--) {
      work = work.thenCompose(done -> step(caller, changes));
    }
    return work.thenCompose(done -> finish(caller, changes));
  }

  private CompletableFuture<Void> step(WorkloadReader.Caller caller, List<Change> changes) {
    int draw = host.random().nextInt(20);
    if (draw < 4 && settings.mix().writes() > 0) {
      Change change = anyChange();
      change.deferred().accept(caller.transaction());
      changes.add(change);
      return CompletableFuture.completedFuture(null);
    }
    if (draw < 8) {
      long longest = draw == 7 ? 2 * settings.policy().lease().toNanos() : settings.mix().load();
      return host.sleep(host.random().nextLong(longest + 1));
    }
    return host.await(reader.readAnything(caller));
  }

  private CompletableFuture<Void> finish(WorkloadReader.Caller caller, List<Change> changes) {
    if (changes.isEmpty() && host.random().nextInt(4) == 0) {
      ended(caller, TransactionResult.ROLLED_BACK);
      return write(changes, caller.transaction()::rollBack);
    }
    ended(
        caller,
        changes.isEmpty() ? TransactionResult.COMMITTED_READS : TransactionResult.COMMITTED_WRITES);
    return write(changes, caller.transaction()::commit);
  }

  private void ended(WorkloadReader.Caller caller, TransactionResult result) {
    host.record(new TransactionEnded(caller.transactionId(), host.now(), result));
  }

  private WriteBegan begin(long id, Scope scope, String target) {
    WriteBegan began = new WriteBegan(id, host.node(), scope, target, host.now());
    host.record(began);
    return began;
  }

  private void end(WriteBegan began, WriteOutcome result) {
    host.record(new WriteEnded(began.id(), began.key(), host.now(), result));
    if (result == WriteOutcome.UNACKNOWLEDGED || result == WriteOutcome.HELD_ON_NODE) {
      owed.add(began.id());
    }
  }

  private static WriteOutcome resultOf(Throwable storeFailure) {
    return storeFailure == null ? WriteOutcome.ACKNOWLEDGED : WriteOutcome.UNACKNOWLEDGED;
  }
}
