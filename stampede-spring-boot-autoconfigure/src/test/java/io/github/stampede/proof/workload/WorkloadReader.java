package io.github.stampede.proof.workload;

import static java.util.Comparator.comparing;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.write.CacheTransaction;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.history.Event.Anomaly;
import io.github.stampede.proof.history.Event.Context;
import io.github.stampede.proof.history.Event.Ending;
import io.github.stampede.proof.history.Event.Link;
import io.github.stampede.proof.history.Event.LoadBegan;
import io.github.stampede.proof.history.Event.LoadEnded;
import io.github.stampede.proof.history.Event.Served;
import io.github.stampede.proof.history.Event.Via;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;

/** Makes a node's reads, plays the origin for them, and records both. */
final class WorkloadReader {

  /** The circumstances of a call. The transaction is null outside one. */
  record Caller(Context context, long transactionId, CacheTransaction transaction, long beganAt) {
    static final Caller PLAIN = new Caller(Context.PLAIN, Event.NONE, null, 0);
    static final Caller FORCED = new Caller(Context.FORCED, Event.NONE, null, 0);
  }

  private static final class OriginDown extends RuntimeException {
    private static final long serialVersionUID = 1L;

    OriginDown() {
      super("The origin is down", null, false, false);
    }
  }

  private final WorkloadHost host;
  private final Engine engine;
  private final Store store;
  private final WorkloadSettings settings;
  private final Mix mix;

  WorkloadReader(WorkloadHost host, Engine engine, Store store, WorkloadSettings settings) {
    this.host = host;
    this.engine = engine;
    this.store = store;
    this.settings = settings;
    this.mix = settings.mix();
  }

  CompletableFuture<Void> readAnything(Caller caller) {
    TypedKey one = typedKey(host.random().nextInt(mix.keys()));
    if (chance(mix.forced()) && caller.transaction() == null) {
      return read(Request.Kind.RELOAD, List.of(one), Caller.FORCED, LoadStack.NONE);
    }
    if (!chance(mix.variety())) {
      return read(Request.Kind.GET, List.of(one), caller, LoadStack.NONE);
    }
    List<TypedKey> batch =
        IntStream.range(0, mix.keys())
            .mapToObj(this::typedKey)
            .filter(other -> other.key().cache().equals(one.key().cache()))
            .filter(other -> other.key().equals(one.key()) || chance(2.0 / mix.keys()))
            .toList();
    Request.Kind kind = chance(0.3) ? Request.Kind.PEEK : Request.Kind.GET;
    return read(chance(0.1) ? Request.Kind.WARM : kind, batch, caller, LoadStack.NONE);
  }

  CacheState cacheStateOf(String cache) {
    return engine.cacheState(new CacheDefinition(TenantScope.nameOf(cache), settings.policy()));
  }

  private TypedKey typedKey(int number) {
    return new TypedKey(
        settings.layout().keyOf(number),
        new IdCodec(
            settings.layout() == Layout.IN_PLACE
                ? Codec.UNTYPED
                : 1 + host.random().nextInt(mix.shapes())),
        chance(mix.tagged()) ? WorkloadKeys.tags(number) : List.of());
  }

  private CompletableFuture<Void> read(
      Request.Kind kind, List<TypedKey> typedKeys, Caller caller, LoadStack loadStack) {
    long heardUpTo = host.toHistory(store.heardAt());
    long start = host.now();
    Origin origin =
        kind == Request.Kind.PEEK && chance(0.5) ? null : new Database(caller, start, detachment());
    CacheState cacheState = cacheStateOf(typedKeys.get(0).key().cache());
    Request request =
        new Request(cacheState, settings.policy(), kind, origin, caller.transaction(), loadStack);
    return host.call(engine, request, typedKeys)
        .handle(
            (answers, failure) -> {
              if (failure != null) {
                failed(kind, failure);
                return null;
              }
              for (int i = 0; i < typedKeys.size(); i++) {
                Answer answer = answers.get(i);
                if (answer.isPresent()) {
                  served(typedKeys.get(i), answer, start, heardUpTo, caller.transactionId());
                } else if (kind == Request.Kind.GET) {
                  host.record(new Anomaly(host.node(), start, "A get was given no value"));
                }
              }
              return null;
            });
  }

  void served(TypedKey typedKey, Answer answer, long start, long heardUpTo, long transaction) {
    Via via =
        switch (answer.source()) {
          case LOADED, BYPASS -> Via.OWN_LOAD;
          case LOCAL -> Via.LOCAL_TIER;
          default -> Via.ELSEWHERE;
        };
    host.record(
        new Served(
            host.node(),
            WorkloadKeys.name(typedKey.key()),
            start,
            host.now(),
            answer.value() == null ? Event.NULL_VALUE : (Long) answer.value(),
            via,
            answer.storeFailure() == null ? Link.CONNECTED : Link.CUT_OFF,
            heardUpTo,
            transaction));
  }

  private void failed(Request.Kind kind, Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    boolean expected =
        (cause instanceof LoadFailure load && load.thrown() instanceof OriginDown)
            || cause instanceof StampedeOverloadException
            || cause instanceof CancellationException
            || (cause instanceof StoreException && kind == Request.Kind.WARM);
    if (!expected) {
      host.record(
          new Anomaly(
              host.node(), host.now(), cause + " from " + cause.getCause() + " in " + kind));
    }
  }

  /** Successive loads of a key learn different tags, so some are expected and some are not. */
  private List<String> learntBy(long load) {
    return mix.learning() ? WorkloadKeys.learntTags(load) : List.of();
  }

  private Detachment detachment() {
    return chance(mix.background()) ? Detachment.ALLOWED : Detachment.REFUSED;
  }

  private boolean chance(double share) {
    return share > 0 && host.random().nextDouble() < share;
  }

  private enum Detachment {
    ALLOWED,
    REFUSED
  }

  /** The origin, as one call sees it. */
  private final class Database implements Origin {

    private final Caller caller;
    private final long calledAt;
    private final Detachment detachment;

    Database(Caller caller, long calledAt, Detachment detachment) {
      this.caller = caller;
      this.calledAt = calledAt;
      this.detachment = detachment;
    }

    @Override
    public Origin detach() {
      if (detachment == Detachment.REFUSED) {
        return null;
      }
      // What a transaction hands over runs outside it, but may still go without the lease.
      return new Database(
          caller.transaction() == null ? caller : Caller.FORCED, calledAt, Detachment.REFUSED);
    }

    @Override
    public CompletionStage<List<Loaded>> load(List<TypedKey> typedKeys, LoadStack loadStack) {
      List<LoadBegan> loads = typedKeys.stream().map(this::begin).toList();
      return host.sleep(duration())
          .thenCompose(slept -> nest(typedKeys, loadStack))
          .thenApply(nested -> end(loads));
    }

    private LoadBegan begin(TypedKey typedKey) {
      long id = host.nextId();
      LoadBegan began =
          new LoadBegan(
              id,
              host.node(),
              WorkloadKeys.name(typedKey.key()),
              typedKey.codec().shape(),
              String.join(",", typedKey.tags()),
              String.join(",", learntBy(id)),
              caller.transaction() == null ? calledAt : caller.beganAt(),
              host.now(),
              caller.context(),
              caller.transactionId());
      host.record(began);
      return began;
    }

    private long duration() {
      if (!chance(mix.stuck())) {
        return mix.load() + host.random().nextLong(mix.loadSpread() + 1);
      }
      double timeouts = chance(0.1) ? 11 : 1 + host.random().nextDouble();
      return (long) (timeouts * settings.policy().loadTimeout().toNanos());
    }

    /** Loaders ask only for later keys or their own, as a cycle would be the application's bug. */
    private CompletableFuture<Void> nest(List<TypedKey> typedKeys, LoadStack loadStack) {
      TypedKey last =
          Collections.max(typedKeys, comparing(each -> WorkloadKeys.number(each.key())));
      int next = WorkloadKeys.number(last.key()) + 1;
      if (chance(mix.nested()) && next < mix.keys()) {
        return read(Request.Kind.GET, List.of(typedKey(next)), caller, loadStack);
      }
      return chance(mix.forced())
          ? read(Request.Kind.GET, List.of(last), Caller.FORCED, loadStack)
          : CompletableFuture.completedFuture(null);
    }

    private List<Loaded> end(List<LoadBegan> loads) {
      if (chance(mix.failing())) {
        loads.forEach(load -> ended(load, Ending.FAILED));
        throw new OriginDown();
      }
      List<Loaded> results = new ArrayList<>();
      for (LoadBegan load : loads) {
        if (!chance(mix.vetoed())) {
          ended(load, Ending.VALUE);
          results.add(new Loaded.Value(load.id()).withTags(learntBy(load.id())));
        } else if (chance(0.5)) {
          ended(load, Ending.VETOED);
          results.add(new Loaded.Vetoed(load.id()));
        } else {
          ended(load, Ending.VETOED_NULL);
          results.add(new Loaded.Vetoed(null, learntBy(load.id())));
        }
      }
      return results;
    }

    private void ended(LoadBegan load, Ending ending) {
      host.record(new LoadEnded(load.id(), load.key(), host.now(), ending));
    }
  }
}
