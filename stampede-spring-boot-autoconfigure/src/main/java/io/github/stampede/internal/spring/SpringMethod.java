package io.github.stampede.internal.spring;

import io.github.stampede.internal.spring.Change.Write;
import io.github.stampede.internal.spring.caller.Application;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.util.ObjectUtils;

/** The advice of a method that has Spring's own annotations. */
final class SpringMethod implements MethodInterceptor {
  private final CachedMethod method;
  private final MethodInterceptor spring;
  private final Application application;
  private final MethodReads reads;
  private final List<Operation> writes = new ArrayList<>();

  /**
   * Analyses a method.
   *
   * @param spring takes the calls that need no protection, or can have none
   */
  SpringMethod(
      CachedMethod method,
      Collection<CacheOperation> definitions,
      CacheInterceptor spring,
      Interception interception) {
    this.method = method;
    this.spring = spring;
    this.application = interception.application();
    List<ReadRule> rules = new ArrayList<>();
    for (CacheOperation definition : definitions) {
      Operation operation = new Operation(method, definition, interception, spring);
      if (definition instanceof CacheableOperation) {
        rules.add(
            new ReadRule(method, operation, List.of(), this::readerOf, interception.tagTargets()));
      } else {
        writes.add(operation);
      }
    }
    this.reads = new MethodReads(method, rules, application);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    List<Target> targets = reads.targets(invocation);
    if (targets == null) {
      return spring.invoke(invocation);
    }
    if (writes.isEmpty()) {
      return reads.run(invocation, targets);
    }
    Changes changes = new Changes();
    for (Operation operation : writes) {
      Root root = operation.begin(invocation);
      if (!Operation.areOurs(root.getCaches())) {
        return spring.invoke(invocation);
      }
      if (operation.definition() instanceof CacheEvictOperation eviction) {
        (eviction.isBeforeInvocation() ? changes.early() : changes.late())
            .add(result -> evict(operation, eviction, root, result));
      } else if (reads.isEmpty()) {
        changes.puts().add(result -> put(operation, root, result));
      } else if (operation.mayApply(root)) {
        return spring.invoke(invocation); // The method runs on every such call, hit or miss.
      }
    }
    return changes.around(
        method.style(),
        application,
        () -> targets.isEmpty() ? changes.proceedOpen(invocation) : reads.run(invocation, targets));
  }

  private Reader readerOf(EngineCache cache) {
    return Reader.of(cache, cache.parts().codecs().forType(method.valueType()));
  }

  private Write put(Operation operation, Root root, @Nullable Object result) {
    Object value = method.style().isBlocking() ? ObjectUtils.unwrapOptional(result) : result;
    Variables variables = Variables.ofResult(value);
    if (!operation.applies(root, variables) || operation.vetoes(root, variables)) {
      return Write.NONE;
    }
    Object key = operation.key(root, variables);
    return inEach(root, writer -> writer.put(key, value));
  }

  private static Write evict(
      Operation operation, CacheEvictOperation eviction, Root root, @Nullable Object result) {
    Variables variables = Variables.ofResult(result);
    if (!operation.applies(root, variables)) {
      return Write.NONE;
    }
    if (eviction.isCacheWide()) {
      return inEach(root, eviction.isBeforeInvocation() ? Writer::clearNow : Writer::clear);
    }
    Object key = operation.key(root, variables);
    return inEach(
        root, writer -> eviction.isBeforeInvocation() ? writer.evictNow(key) : writer.evict(key));
  }

  private static Write inEach(Root root, Function<Writer, CompletableFuture<?>> write) {
    return caller ->
        CompletableFuture.allOf(
            root.getCaches().stream()
                .map(cache -> write.apply(new Writer((EngineCache) cache, caller)))
                .toArray(CompletableFuture<?>[]::new));
  }
}
