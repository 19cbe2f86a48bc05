package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.cache.RefusedKeyException;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Failures;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.caller.ReturnAdapter;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.tenant.CallScope;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** The cacheable operations of a method that has one value for each call. */
public final class MethodReads {
  private final CachedMethod method;
  private final List<ReadRule> rules;
  private final BackgroundCalls background;
  private final MethodAudit audit;
  private final boolean primitive;

  public MethodReads(CachedMethod method, List<ReadRule> rules) {
    this.method = method;
    this.rules = rules;
    this.background = new BackgroundCalls(method);
    this.audit = new MethodAudit(method);
    this.primitive = method.returnsPrimitive();
  }

  /** The entries that a call reads, in order; or null if one is in a cache that is not ours. */
  public @Nullable List<EntryRef> targets(MethodInvocation invocation) {
    List<EntryRef> targets = new ArrayList<>(1);
    for (int i = 0; i < rules.size(); i++) {
      ReadRule rule = rules.get(i);
      Root root = rule.begin(invocation);
      List<Cache> caches = root.getCaches();
      ProtectedCache[] protections = new ProtectedCache[caches.size()];
      for (int j = 0; j < protections.length; j++) {
        ProtectedCache protection = ProtectedCache.of(caches.get(j));
        if (protection == null || !canRead(protection, rule)) {
          if (protection != null) {
            audit.leftToSpring(protection.parts().auditor());
          }
          return LoadStack.current().isAudit() ? List.of() : null;
        }
        protections[j] = protection;
      }
      if (rule.operation().applies(root, Variables.NONE)) {
        Object key = rule.operation().key(root, Variables.NONE);
        for (ProtectedCache protection : protections) {
          CacheReader reader = rule.readerOf(protection);
          try {
            CallScope scope = reader.cache().scope();
            TypedKey typedKey = rule.typedKey(reader, scope, key, root, Variables.NONE);
            targets.add(new EntryRef(rule, root, reader, scope, key, typedKey));
          } catch (RefusedKeyException refused) {
            method
                .application()
                .reportOrThrow(
                    refused, (handler, e) -> handler.handleCacheGetError(e, reader.cache(), key));
          }
        }
      }
    }
    return targets;
  }

  /**
   * A cache that stores its own values may look at its caller's thread, so only blocking calls are
   * led to it. With {@code sync} it is left to do its own loading.
   */
  private boolean canRead(ProtectedCache cache, ReadRule rule) {
    return cache instanceof EngineCache
        || (method.returnAdapter().isBlocking()
            && !rule.operation().isSync()
            && !rule.hasTtlFrom());
  }

  /** Gives what the method should return. */
  public @Nullable Object run(MethodInvocation invocation, List<EntryRef> targets)
      throws Throwable {
    return targets.isEmpty() || (!method.returnAdapter().isBlocking() && !allReachWorkers(targets))
        ? CachedMethod.proceed(invocation)
        : method.returnAdapter().run(method.application(), new Lookup(invocation, targets));
  }

  /** Does not stop at the first no, since a write-behind cache throws if it would be bypassed. */
  private static boolean allReachWorkers(List<EntryRef> targets) {
    boolean all = true;
    for (EntryRef target : targets) {
      all &= target.reader().cache().reachesWorkers(target.scope());
    }
    return all;
  }

  /** One call. */
  private final class Lookup implements ReturnAdapter.Work {
    private final MethodInvocation invocation;
    private final List<EntryRef> targets;
    private volatile boolean invoked;

    Lookup(MethodInvocation invocation, List<EntryRef> targets) {
      this.invocation = invocation;
      this.targets = targets;
    }

    @Override
    public CompletableFuture<@Nullable Object> start(Caller caller) {
      CompletableFuture<Answer> answer =
          targets.size() == 1 ? ask(caller, Request.Kind.GET, targets) : peekFrom(0, caller);
      if (primitive) {
        // Another method's null, or the filter's "no such row", is no answer that this one can
        // give.
        answer =
            answer.thenCompose(
                found ->
                    found.value() != null
                        ? CompletableFuture.completedFuture(found)
                        : ask(caller, Request.Kind.RELOAD, targets));
      }
      return answer.thenApply(Answer::value);
    }

    /**
     * Looks in each cache in turn, and loads if all miss. The load takes its leases in an order
     * that is the same for every method, so that two methods never wait for each other.
     */
    private CompletableFuture<Answer> peekFrom(int index, Caller caller) {
      if (index == targets.size()) {
        return ask(
            caller,
            Request.Kind.GET,
            targets.stream()
                .sorted(
                    Comparator.comparingInt(
                            (EntryRef target) -> target.reader().cache().leaseOrder())
                        .thenComparing(target -> target.typedKey().key().cache())
                        .thenComparing(target -> target.typedKey().key().text()))
                .toList());
      }
      // A refresh is judged by every rule for its key, since any of them may have stored the value.
      List<EntryRef> sameKey =
          targets.stream().skip(index).filter(targets.get(index)::hasSameKeyAs).toList();
      return ask(caller, Request.Kind.PEEK, sameKey)
          .thenCompose(
              answer -> {
                if (!answer.isPresent()) {
                  return peekFrom(index + 1, caller);
                }
                countMisses(targets.subList(0, index));
                return CompletableFuture.completedFuture(answer);
              });
    }

    /** The engine leaves these uncounted, as a full miss is counted by the load that follows. */
    private void countMisses(List<EntryRef> passed) {
      Answer miss = new Answer(null, Answer.Source.NONE, 0, null);
      passed.forEach(
          target -> target.reader().cache().parts().cacheState().events().answered(miss));
    }

    /** Asks for the first entry. A load of it also fills the others, each behind its own fence. */
    private CompletableFuture<Answer> ask(
        Caller caller, Request.Kind kind, List<EntryRef> entries) {
      EntryRef first = entries.get(0);
      CompletableFuture<Answer> answer =
          first
              .reader()
              .ask(caller, kind, new Filler(kind, entries), first.typedKey(), first.key());
      return first.reader().cache().parts().auditor().isOn()
          ? answer.thenApply(found -> sampled(caller, first, found))
          : answer;
    }

    private Answer sampled(Caller caller, EntryRef entry, Answer answer) {
      audit.sample(
          caller,
          invocation,
          entry.reader(),
          List.of(new MethodAudit.Read(entry.typedKey(), entry.key(), answer)),
          calls -> detachedLoader(calls, entry));
      return answer;
    }

    private Loader detachedLoader(BackgroundCalls calls, EntryRef entry) {
      return (caller, typedKeys) ->
          caller
              .valueOf(
                  calls.proceed(invocation, invocation.getArguments(), () -> stillTargets(entry)))
              .thenApply(entry::applyRules);
    }

    private boolean stillTargets(EntryRef target) {
      List<EntryRef> now = targets(invocation);
      return now != null && now.stream().anyMatch(target::isSameEntryAs);
    }

    private final class Filler implements Loader {
      private final Request.Kind kind;
      private final List<EntryRef> entries;

      Filler(Request.Kind kind, List<EntryRef> entries) {
        this.kind = kind;
        this.entries = entries;
      }

      @Override
      public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
          throws Throwable {
        EntryRef first = entries.get(0);
        if (entries.size() == 1) {
          invoked = true;
          return caller
              .valueOf(CachedMethod.proceed(invocation, invocation.getArguments()))
              .thenApply(first::applyRules);
        }
        return fillRest(caller, first, entries.subList(1, entries.size()))
            .handle(
                (answer, failure) -> {
                  if (failure != null) {
                    throw new CompletionException(Failures.original(failure));
                  }
                  // Another caller's value may be older than this entry's fence.
                  boolean loadedHere =
                      invoked
                          && (answer.source() == Answer.Source.LOADED
                              || answer.source() == Answer.Source.BYPASS);
                  return loadedHere
                      ? first.applyRules(answer.value())
                      : List.of(new Loaded.Vetoed(answer.value()));
                });
      }

      private CompletableFuture<Answer> fillRest(
          Caller caller, EntryRef first, List<EntryRef> rest) {
        if (first.hasSameKeyAs(rest.get(0))) {
          return ask(caller.reloadingOwnKey(), Request.Kind.RELOAD, rest);
        }
        // After a veto all of the first entry's waiters come here, and must share the next one's
        // load.
        boolean shared = kind == Request.Kind.GET && first.rule().operation().hasUnless();
        return ask(caller, shared ? Request.Kind.GET : Request.Kind.RELOAD, rest);
      }

      @Override
      public @Nullable Loader inBackground() {
        EntryRef first = entries.get(0);
        return background.areAllowedFor(first.reader()) ? detachedLoader(background, first) : null;
      }
    }
  }
}
