package io.github.stampede.internal.spring;

import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.caller.Application;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Failures;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.caller.Style;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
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
final class MethodReads {
  private final CachedMethod method;
  private final List<ReadRule> rules;
  private final Application application;
  private final BackgroundCalls background;
  private final boolean primitive;

  MethodReads(CachedMethod method, List<ReadRule> rules, Application application) {
    this.method = method;
    this.rules = rules;
    this.application = application;
    this.background = new BackgroundCalls(method, application);
    this.primitive = method.returnsPrimitive();
  }

  boolean isEmpty() {
    return rules.isEmpty();
  }

  /** The entries that a call reads, in order; or null if one is in a cache that is not ours. */
  @Nullable List<Target> targets(MethodInvocation invocation) {
    List<Target> targets = new ArrayList<>(1);
    for (int i = 0; i < rules.size(); i++) {
      ReadRule rule = rules.get(i);
      Root root = rule.begin(invocation);
      List<Cache> caches = root.getCaches();
      if (!ProtectedCache.canProtectAll(caches)) {
        return null;
      }
      if (rule.operation().applies(root, Variables.NONE)) {
        Object key = rule.operation().key(root, Variables.NONE);
        for (int j = 0; j < caches.size(); j++) {
          Reader reader = rule.readerOf(ProtectedCache.protect(caches.get(j)).orElseThrow());
          try {
            Subject subject =
                rule.subject(reader, reader.cache().scope(), key, root, Variables.NONE);
            targets.add(new Target(rule, root, reader, key, subject));
          } catch (RefusedKeyException refused) {
            application.reportOrThrow(
                refused, (handler, e) -> handler.handleCacheGetError(e, reader.cache(), key));
          }
        }
      }
    }
    return targets;
  }

  /** Gives what the method should return. */
  @Nullable Object run(MethodInvocation invocation, List<Target> targets) throws Throwable {
    return targets.isEmpty()
            || (!method.style().isBlocking() && !targets.stream().allMatch(Target::reachesWorkers))
        ? CachedMethod.proceed(invocation)
        : method.style().run(application, new Lookup(invocation, targets));
  }

  /** One call. */
  private final class Lookup implements Style.Work {
    private final MethodInvocation invocation;
    private final List<Target> targets;
    private volatile boolean invoked;

    Lookup(MethodInvocation invocation, List<Target> targets) {
      this.invocation = invocation;
      this.targets = targets;
    }

    @Override
    public CompletableFuture<@Nullable Object> start(Caller caller) {
      CompletableFuture<Answer> answer =
          targets.size() == 1 ? fill(caller, Request.Kind.GET, targets) : peekFrom(0, caller);
      if (primitive) {
        // Another method's null, or the filter's "no such row", is no answer that this one can
        // give.
        answer =
            answer.thenCompose(
                found ->
                    found.value() != null
                        ? CompletableFuture.completedFuture(found)
                        : fill(caller, Request.Kind.RELOAD, targets));
      }
      return answer.thenApply(Answer::value);
    }

    /** Every method leases the same one of two caches, so no two wait for each other. */
    private CompletableFuture<Answer> peekFrom(int index, Caller caller) {
      if (index == targets.size()) {
        return fill(
            caller,
            Request.Kind.GET,
            targets.stream()
                .sorted(
                    Comparator.comparing((Target target) -> target.subject().key().cache())
                        .thenComparing(target -> target.subject().key().text()))
                .toList());
      }
      // A refresh is judged by every rule for its key, since any of them may have stored the value.
      List<Target> sameKey =
          targets.stream().skip(index).filter(targets.get(index)::hasSameKeyAs).toList();
      return fill(caller, Request.Kind.PEEK, sameKey)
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
    private void countMisses(List<Target> passed) {
      Answer miss = new Answer(null, Answer.Source.NONE, 0, null);
      passed.forEach(target -> target.reader().cache().parts().region().events().answered(miss));
    }

    /** Asks for the first entry. A load of it also fills the others, each behind its own fence. */
    private CompletableFuture<Answer> fill(Caller caller, Request.Kind kind, List<Target> entries) {
      return entries.get(0).ask(caller, kind, new Filler(kind, entries));
    }

    private boolean stillTargets(Target target) {
      List<Target> now = targets(invocation);
      return now != null && now.stream().anyMatch(target::isSameEntryAs);
    }

    private final class Filler implements Loader {
      private final Request.Kind kind;
      private final List<Target> entries;

      Filler(Request.Kind kind, List<Target> entries) {
        this.kind = kind;
        this.entries = entries;
      }

      @Override
      public CompletionStage<List<Loaded>> load(Caller caller, List<Subject> subjects)
          throws Throwable {
        Target first = entries.get(0);
        if (entries.size() == 1) {
          invoked = true;
          return caller
              .valueOf(CachedMethod.proceed(invocation, invocation.getArguments()))
              .thenApply(first::judge);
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
                      ? first.judge(answer.value())
                      : List.of(new Loaded.Vetoed(answer.value()));
                });
      }

      private CompletableFuture<Answer> fillRest(Caller caller, Target first, List<Target> rest) {
        if (first.hasSameKeyAs(rest.get(0))) {
          return fill(caller.reloadingOwnKey(), Request.Kind.RELOAD, rest);
        }
        // After a veto all of the first entry's waiters come here, and must share the next one's
        // load.
        boolean shared = kind == Request.Kind.GET && first.rule().operation().hasUnless();
        return fill(caller, shared ? Request.Kind.GET : Request.Kind.RELOAD, rest);
      }

      @Override
      public @Nullable Loader inBackground() {
        Target first = entries.get(0);
        if (!background.areAllowedFor(first.reader())) {
          return null;
        }
        return (caller, subjects) ->
            caller
                .valueOf(
                    background.proceed(
                        invocation, invocation.getArguments(), () -> stillTargets(first)))
                .thenApply(first::judge);
      }
    }
  }
}
