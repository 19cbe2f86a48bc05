package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.cache.BatchKeys;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.cache.RefusedKeyException;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.caller.ReturnAdapter;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.tenant.CallScope;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** The advice of a method that loads many ids. */
public final class BatchReads implements MethodInterceptor {
  private final CachedMethod method;
  private final BatchShape shape;
  private final ReadRule rule;
  private final BackgroundCalls background;
  private final MethodAudit audit;

  public BatchReads(CachedMethod method, BatchShape shape, ReadRule rule) {
    this.method = method;
    this.shape = shape;
    this.rule = rule;
    this.audit = new MethodAudit(method);
    this.background = new BackgroundCalls(method);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    ApplicationBeans application = method.application();
    Root root = rule.begin(invocation);
    if (!rule.operation().applies(root, Variables.NONE)) {
      return CachedMethod.proceed(invocation);
    }
    Set<Object> ids = BatchKeys.distinct(shape.idsIn(invocation.getArguments()), method);
    Cache cache = cacheOf(root);
    ProtectedCache ours = EngineCache.behind(cache).orElse(null);
    if (ours == null) {
      ProtectedCache other = ProtectedCache.of(cache);
      if (other != null) {
        audit.leftToSpring(other.parts().auditor());
      }
      return rule.hasTtlFrom()
          ? CachedMethod.proceed(invocation)
          : method
              .returnAdapter()
              .run(application, caller -> plainLookup(caller, invocation, root, ids));
    }
    CallScope scope = ours.scope();
    if (!method.returnAdapter().isBlocking() && !ours.reachesWorkers(scope)) {
      return CachedMethod.proceed(invocation);
    }
    Lookup lookup;
    try {
      lookup = new Lookup(invocation, root, rule.readerOf(ours), scope, ids);
    } catch (RefusedKeyException refused) {
      application.reportOrThrow(
          refused, (handler, e) -> handler.handleCacheGetError(e, cache, ids));
      return CachedMethod.proceed(invocation);
    }
    return method.returnAdapter().run(application, lookup);
  }

  private Cache cacheOf(Root root) {
    if (root.getCaches().size() != 1) {
      throw new IllegalStateException(
          method + " was resolved to several caches. Give a batch method exactly one.");
    }
    return root.getCaches().get(0);
  }

  private Object keyOf(MethodInvocation invocation, Root root, Object id) {
    Root asked =
        rule.operation().hasKeyExpression()
            ? root
            : method.root(invocation, shape.with(invocation.getArguments(), id), root.getCaches());
    return rule.operation().key(asked, new Variables(id, null));
  }

  private List<Loaded> applyRules(
      CallScope scope, Root root, List<Object> ids, @Nullable Object result) {
    Map<?, ?> found = result == null ? Map.of() : (Map<?, ?>) result;
    return ids.stream()
        .map(id -> rule.applyRules(scope, root, new Variables(id, found.get(id))))
        .toList();
  }

  /** A batch on another manager's cache, an id at a time. */
  private CompletableFuture<@Nullable Object> plainLookup(
      Caller caller, MethodInvocation invocation, Root root, Set<Object> ids) throws Throwable {
    Cache cache = cacheOf(root);
    Map<Object, @Nullable Object> values = new LinkedHashMap<>();
    Map<Object, Object> missingKeys = new LinkedHashMap<>();
    for (Object id : ids) {
      Object key = keyOf(invocation, root, id);
      Cache.ValueWrapper cached = caller.isInAudit() ? null : cache.get(key);
      values.put(id, cached == null ? null : cached.get());
      if (cached == null) {
        missingKeys.put(id, key);
      }
    }
    List<Object> missing = List.copyOf(missingKeys.keySet());
    CompletableFuture<@Nullable Object> loaded =
        missing.isEmpty()
            ? CompletableFuture.completedFuture(null)
            : caller.valueOf(
                CachedMethod.proceed(
                    invocation, shape.withIds(invocation.getArguments(), missing)));
    return loaded.thenApply(
        result -> {
          Iterator<Loaded> results = applyRules(CallScope.NONE, root, missing, result).iterator();
          missingKeys.forEach(
              (id, key) -> {
                Loaded one = results.next();
                values.put(id, one.value());
                if (one instanceof Loaded.Value && one.value() != null && !caller.isInAudit()) {
                  cache.put(key, one.value());
                }
              });
          values.values().removeIf(Objects::isNull);
          return values;
        });
  }

  /** One call. */
  private final class Lookup implements ReturnAdapter.Work, Loader {
    private final MethodInvocation invocation;
    private final Root root;
    private final CacheReader reader;
    private final CallScope scope;
    private final BatchKeys<Object> batch;

    Lookup(
        MethodInvocation invocation,
        Root root,
        CacheReader reader,
        CallScope scope,
        Set<Object> ids) {
      this.invocation = invocation;
      this.root = root;
      this.reader = reader;
      this.scope = scope;
      this.batch =
          new BatchKeys<>(reader, ids, id -> keyOf(invocation, root, id), this::typedKeyOf, method);
    }

    @Override
    public CompletableFuture<@Nullable Object> start(Caller caller) {
      return batch
          .ask(caller, this)
          .thenApply(answers -> batch.values(caller, sampled(caller, answers)));
    }

    private List<Answer> sampled(Caller caller, List<Answer> answers) {
      if (reader.cache().parts().auditor().isOn()) {
        List<TypedKey> typedKeys = batch.typedKeys();
        List<Object> ids = batch.idsOf(typedKeys);
        List<MethodAudit.Read> reads =
            IntStream.range(0, ids.size())
                .mapToObj(i -> new MethodAudit.Read(typedKeys.get(i), ids.get(i), answers.get(i)))
                .toList();
        audit.sample(caller, invocation, reader, reads, this::detachedLoader);
      }
      return answers;
    }

    @Override
    public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
        throws Throwable {
      List<Object> ids = batch.idsOf(typedKeys);
      return caller
          .valueOf(CachedMethod.proceed(invocation, argumentsFor(ids)))
          .thenApply(result -> applyRules(scope, root, ids, result));
    }

    @Override
    public @Nullable Loader inBackground() {
      return background.areAllowedFor(reader) ? detachedLoader(background) : null;
    }

    private Loader detachedLoader(BackgroundCalls calls) {
      return (caller, typedKeys) -> {
        List<Object> ids = batch.idsOf(typedKeys);
        return caller
            .valueOf(
                calls.proceed(invocation, argumentsFor(ids), () -> stillTargets(ids, typedKeys)))
            .thenApply(result -> applyRules(scope, root, ids, result));
      };
    }

    /** Whether this thread arrives at the caller's cache, tenant and keys. */
    private boolean stillTargets(List<Object> ids, List<TypedKey> typedKeys) {
      return ProtectedCache.of(cacheOf(rule.begin(invocation))) instanceof EngineCache now
          && now.parts().cacheState().equals(reader.cache().parts().cacheState())
          && now.scope().equals(scope)
          && ids.stream()
              .map(id -> typedKeyOf(id, keyOf(invocation, root, id)))
              .toList()
              .equals(typedKeys);
    }

    private Object[] argumentsFor(List<Object> ids) {
      return shape.withIds(invocation.getArguments(), ids);
    }

    private TypedKey typedKeyOf(Object id, Object key) {
      return rule.typedKey(reader, scope, key, root, new Variables(id, null));
    }
  }
}
