package io.github.stampede.proof.workload;

import static java.util.Comparator.comparing;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Nesting;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.engine.RegionSettings;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.Transaction;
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
final class Reader {

  /** The circumstances of a call. The transaction is null outside one. */
  record Caller(Context context, long transactionId, Transaction transaction, long beganAt) {
    static final Caller PLAIN = new Caller(Context.PLAIN, Event.NONE, null, 0);
    static final Caller FORCED = new Caller(Context.FORCED, Event.NONE, null, 0);
  }

  private static final class OriginDown extends RuntimeException {
    private static final long serialVersionUID = 1L;

    OriginDown() {
      super("The origin is down", null, false, false);
    }
  }

  private final Host host;
  private final Engine engine;
  private final Store store;
  private final Settings settings;
  private final Mix mix;

  Reader(Host host, Engine engine, Store store, Settings settings) {
    this.host = host;
    this.engine = engine;
    this.store = store;
    this.settings = settings;
    this.mix = settings.mix();
  }

  CompletableFuture<Void> readAnything(Caller caller) {
    Subject one = subject(host.random().nextInt(mix.keys()));
    if (chance(mix.forced()) && caller.transaction() == null) {
      return read(Request.Kind.RELOAD, List.of(one), Caller.FORCED, Nesting.NONE);
    }
    if (!chance(mix.variety())) {
      return read(Request.Kind.GET, List.of(one), caller, Nesting.NONE);
    }
    List<Subject> batch =
        IntStream.range(0, mix.keys())
            .mapToObj(this::subject)
            .filter(other -> other.key().cache().equals(one.key().cache()))
            .filter(other -> other.key().equals(one.key()) || chance(2.0 / mix.keys()))
            .toList();
    Request.Kind kind = chance(0.3) ? Request.Kind.PEEK : Request.Kind.GET;
    return read(chance(0.1) ? Request.Kind.WARM : kind, batch, caller, Nesting.NONE);
  }

  Region regionOf(String cache) {
    return engine.region(new RegionSettings(cache, settings.policy()));
  }

  private Subject subject(int number) {
    return new Subject(
        Catalogue.key(number),
        new IdCodec(1 + host.random().nextInt(mix.shapes())),
        chance(mix.tagged()) ? Catalogue.tags(number) : List.of());
  }

  private CompletableFuture<Void> read(
      Request.Kind kind, List<Subject> subjects, Caller caller, Nesting nesting) {
    long heardUpTo = host.toHistory(store.heardAt());
    long start = host.now();
    Origin origin =
        kind == Request.Kind.PEEK && chance(0.5) ? null : new Database(caller, start, detachment());
    Region region = regionOf(subjects.get(0).key().cache());
    Request request =
        new Request(region, settings.policy(), kind, origin, caller.transaction(), nesting);
    return host.call(engine, request, subjects)
        .handle(
            (answers, failure) -> {
              if (failure != null) {
                failed(kind, failure);
                return null;
              }
              for (int i = 0; i < subjects.size(); i++) {
                Answer answer = answers.get(i);
                if (answer.isPresent()) {
                  served(subjects.get(i), answer, start, heardUpTo, caller.transactionId());
                } else if (kind == Request.Kind.GET) {
                  host.record(new Anomaly(host.node(), start, "A get was given no value"));
                }
              }
              return null;
            });
  }

  void served(Subject subject, Answer answer, long start, long heardUpTo, long transaction) {
    Via via =
        switch (answer.source()) {
          case LOADED, BYPASS -> Via.OWN_LOAD;
          case LOCAL -> Via.LOCAL_TIER;
          default -> Via.ELSEWHERE;
        };
    host.record(
        new Served(
            host.node(),
            Catalogue.name(subject.key()),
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
    public CompletionStage<List<Loaded>> load(List<Subject> subjects, Nesting nesting) {
      List<LoadBegan> loads = subjects.stream().map(this::begin).toList();
      return host.sleep(duration())
          .thenCompose(slept -> nest(subjects, nesting))
          .thenApply(nested -> end(loads));
    }

    private LoadBegan begin(Subject subject) {
      LoadBegan began =
          new LoadBegan(
              host.nextId(),
              host.node(),
              Catalogue.name(subject.key()),
              subject.codec().shape(),
              String.join(",", subject.tags()),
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
    private CompletableFuture<Void> nest(List<Subject> subjects, Nesting nesting) {
      Subject last = Collections.max(subjects, comparing(each -> Catalogue.number(each.key())));
      int next = Catalogue.number(last.key()) + 1;
      if (chance(mix.nested()) && next < mix.keys()) {
        return read(Request.Kind.GET, List.of(subject(next)), caller, nesting);
      }
      return chance(mix.forced())
          ? read(Request.Kind.GET, List.of(last), Caller.FORCED, nesting)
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
          results.add(new Loaded.Value(load.id()));
        } else if (chance(0.5)) {
          ended(load, Ending.VETOED);
          results.add(new Loaded.Vetoed(load.id()));
        } else {
          ended(load, Ending.VETOED_NULL);
          results.add(new Loaded.Vetoed(null));
        }
      }
      return results;
    }

    private void ended(LoadBegan load, Ending ending) {
      host.record(new LoadEnded(load.id(), load.key(), host.now(), ending));
    }
  }
}
