package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.cache.CacheBacklog;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.expression.Root;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/** The advice of a method that has Spring's own annotations. */
public final class SpringMethod implements MethodInterceptor {
  private final CachedMethod method;
  private final MethodInterceptor spring;
  private final MethodReads reads;
  private final List<Operation> cacheables = new ArrayList<>();
  private final List<Operation> writes = new ArrayList<>();

  /**
   * Analyses a method.
   *
   * @param spring takes the calls that need no protection, or can have none
   */
  public SpringMethod(
      CachedMethod method, Collection<CacheOperation> definitions, CacheInterceptor spring) {
    this.method = method;
    CacheResolver resolver = spring.getCacheResolver();
    this.spring =
        resolver == null
            ? spring
            : method
                .interception()
                .plainCaching(definitions, spring, spring.getKeyGenerator(), resolver);
    List<ReadRule> rules = new ArrayList<>();
    for (CacheOperation definition : definitions) {
      Operation operation = new Operation(method, definition, spring);
      if (definition instanceof CacheableOperation) {
        cacheables.add(operation);
        rules.add(new ReadRule(operation, List.of(), null, this::readerOf));
      } else {
        writes.add(operation);
      }
    }
    this.reads = new MethodReads(method, rules);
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
      OperationWrites write = new OperationWrites(operation, root, cache -> true);
      if (operation.definition() instanceof CacheEvictOperation eviction) {
        (eviction.isBeforeInvocation() ? changes.early() : changes.late())
            .add(result -> write.evict(eviction, result));
      } else if (cacheables.isEmpty()) {
        changes.puts().add(write::put);
      } else if (operation.mayApply(root)) {
        // The method runs on every such call, hit or miss.
        if ((method.returnAdapter().isBlocking() || !hasTenants(root))
            && writtenBehind(invocation).isEmpty()) {
          return spring.invoke(invocation);
        }
        // Spring would put under the tenant of whichever thread completes the result, or would fill
        // a write-behind cache with a put.
        changes.puts().add(write::put);
      }
    }
    return changes.around(
        method,
        () ->
            targets.isEmpty() || !changes.puts().isEmpty()
                ? changes.proceedOpen(invocation)
                : reads.run(invocation, targets));
  }

  /**
   * Refuses a call that reads a write-behind cache. Spring would fill that cache with a put, which
   * could replace a newer one on its way to the database.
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
}
