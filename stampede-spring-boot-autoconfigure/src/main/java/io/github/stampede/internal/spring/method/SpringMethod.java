package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.cache.CacheBacklog;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.CacheWriter;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.spring.method.PendingWrite.Write;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.util.ObjectUtils;

/** The advice of a method that has Spring's own annotations. */
public final class SpringMethod implements MethodInterceptor {
  private static final CompletableFuture<?> NOTHING = CompletableFuture.completedFuture(null);

  private final CachedMethod method;
  private final MethodInterceptor spring;
  private final ApplicationBeans application;
  private final MethodReads reads;
  private final List<Operation> cacheables = new ArrayList<>();
  private final List<Operation> writes = new ArrayList<>();

  /**
   * Analyses a method.
   *
   * @param spring takes the calls that need no protection, or can have none
   */
  public SpringMethod(
      CachedMethod method,
      Collection<CacheOperation> definitions,
      CacheInterceptor spring,
      InterceptionContext interception) {
    this.method = method;
    this.spring = interception.plainCaching(definitions, spring);
    this.application = interception.application();
    List<ReadRule> rules = new ArrayList<>();
    for (CacheOperation definition : definitions) {
      Operation operation = new Operation(method, definition, interception, spring);
      if (definition instanceof CacheableOperation) {
        cacheables.add(operation);
        rules.add(
            new ReadRule(
                method, operation, List.of(), null, this::readerOf, interception.tagTargets()));
      } else {
        writes.add(operation);
      }
    }
    this.reads = new MethodReads(method, rules, application);
  }

  /** Throws if one of its caches has a setting that the cache cannot follow. */
  public void checkCaches() {
    cacheables.forEach(Operation::checkCaches);
    writes.forEach(Operation::checkCaches);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    List<EntryRef> targets = reads.targets(invocation);
    if (targets == null) {
      return leaveToSpring(invocation);
    }
    if (writes.isEmpty()) {
      return reads.run(invocation, targets);
    }
    MethodWrites changes = new MethodWrites();
    for (Operation operation : writes) {
      Root root = operation.begin(invocation);
      if (!root.getCaches().stream().allMatch(this::canWrite)) {
        return leaveToSpring(invocation);
      }
      List<Function<Caller, CacheWriter>> writers =
          CacheWriter.forThisTenant(root.getCaches(), cache -> true);
      if (operation.definition() instanceof CacheEvictOperation eviction) {
        (eviction.isBeforeInvocation() ? changes.early() : changes.late())
            .add(result -> evict(operation, eviction, root, writers, result));
      } else if (reads.isEmpty()) {
        changes.puts().add(result -> put(operation, root, writers, result));
      } else if (operation.mayApply(root)) {
        // The method runs on every such call, hit or miss.
        if ((method.returnAdapter().isBlocking() || !hasTenants(root))
            && writtenBehind(invocation).isEmpty()) {
          return spring.invoke(invocation);
        }
        // Spring would put under the tenant of whichever thread completes the result, or would fill
        // a write-behind cache with a put.
        changes.puts().add(result -> put(operation, root, writers, result));
      }
    }
    return changes.around(
        method,
        application,
        () ->
            targets.isEmpty() || !changes.puts().isEmpty()
                ? changes.proceedOpen(invocation)
                : reads.run(invocation, targets));
  }

  /**
   * Spring fills a cache with a put, which could replace a newer one on its way to the database.
   */
  private @Nullable Object leaveToSpring(MethodInvocation invocation) throws Throwable {
    Optional<Cache> behind = writtenBehind(invocation);
    if (behind.isPresent()) {
      throw new IllegalStateException(
          "%s reads cache '%s', which has a StampedeWriter, and also uses a cache that Stampede does not store. Give each cache a method of its own."
              .formatted(method, behind.get().getName()));
    }
    return spring.invoke(invocation);
  }

  /** A write-behind cache that the call reads, if there is one. */
  private Optional<Cache> writtenBehind(MethodInvocation invocation) {
    return cacheables.stream()
        .flatMap(operation -> operation.begin(invocation).getCaches().stream())
        .filter(cache -> CacheBacklog.of(ProtectedCache.of(cache)) != null)
        .findFirst();
  }

  private boolean canWrite(Cache cache) {
    ProtectedCache protection = ProtectedCache.of(cache);
    return protection instanceof EngineCache
        || (protection != null && method.returnAdapter().isBlocking());
  }

  private static boolean hasTenants(Root root) {
    return root.getCaches().stream()
        .flatMap(cache -> EngineCache.behind(cache).stream())
        .anyMatch(cache -> cache.parts().manager().tenants().areInUse());
  }

  private CacheReader readerOf(ProtectedCache cache) {
    return CacheReader.of(cache, cache.parts().mapping().codecFor(method.valueType()));
  }

  private Write put(
      Operation operation,
      Root root,
      List<Function<Caller, CacheWriter>> writers,
      @Nullable Object result) {
    Object value =
        method.returnAdapter().isBlocking() ? ObjectUtils.unwrapOptional(result) : result;
    Variables variables = Variables.ofResult(value);
    if (!operation.applies(root, variables) || operation.vetoes(root, variables)) {
      return Write.NONE;
    }
    Object key = operation.key(root, variables);
    return inEach(writers, writer -> writer.canPut(key, value) ? writer.put(key, value) : NOTHING);
  }

  private Write evict(
      Operation operation,
      CacheEvictOperation eviction,
      Root root,
      List<Function<Caller, CacheWriter>> writers,
      @Nullable Object result) {
    List<Variables> applying =
        resultsFor(operation, eviction, result)
            .filter(variables -> operation.applies(root, variables))
            .toList();
    if (applying.isEmpty()) {
      return Write.NONE;
    }
    if (eviction.isCacheWide()) {
      return inEach(
          writers, eviction.isBeforeInvocation() ? CacheWriter::clearNow : CacheWriter::clear);
    }
    List<Object> keys = applying.stream().map(variables -> operation.key(root, variables)).toList();
    return inEach(
        writers,
        writer -> {
          List<?> usable = writer.evictable(keys);
          if (usable.size() != 1) {
            return writer.evictAll(usable);
          }
          return eviction.isBeforeInvocation()
              ? writer.evictNow(usable.get(0))
              : writer.evict(usable.get(0));
        });
  }

  /**
   * What {@code #result} stands for. On a {@code Flux} it is each item, or null if there are none.
   */
  private Stream<Variables> resultsFor(
      Operation operation, CacheEvictOperation eviction, @Nullable Object result) {
    if (eviction.isBeforeInvocation() || !method.emitsItems()) {
      return Stream.of(Variables.ofResult(result));
    }
    if (result instanceof List<?> items && !items.isEmpty()) {
      return items.stream().map(Variables::ofResult);
    }
    return operation.keyUsesResult() ? Stream.empty() : Stream.of(Variables.NONE);
  }

  private static Write inEach(
      List<Function<Caller, CacheWriter>> writers,
      Function<CacheWriter, CompletableFuture<?>> write) {
    return caller ->
        CompletableFuture.allOf(
            writers.stream()
                .map(writer -> write.apply(writer.apply(caller)))
                .toArray(CompletableFuture<?>[]::new));
  }
}
