package io.github.stampede.internal.spring.method;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.spring.cache.CacheProtector;
import io.github.stampede.internal.spring.cache.ManagerLookups;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** One caching operation of a method: its caches, key and conditions, as Spring defines them. */
public final class Operation {
  private final CachedMethod method;
  private final CacheOperation definition;
  private final CacheResolver resolver;
  private final CacheProtector protector;
  private final @Nullable List<Cache> fixedCaches;
  private final KeyGenerator generator;
  private final @Nullable MethodExpression key;
  private final @Nullable MethodExpression condition;
  private final @Nullable MethodExpression unless;

  /**
   * Resolves an operation.
   *
   * @param spring supplies the default resolver and key generator
   */
  public Operation(
      CachedMethod method, CacheOperation definition, @Nullable CacheAspectSupport spring) {
    InterceptionContext interception = method.interception();
    this.method = method;
    this.definition = definition;
    this.resolver = interception.resolver(definition, spring);
    this.protector = interception.protector();
    this.generator = interception.keyGenerator(definition, spring);
    this.key = method.parseIfAny(definition.getKey());
    this.condition = method.parseIfAny(definition.getCondition());
    this.unless = method.parseIfAny(unlessOf(definition));
    this.fixedCaches =
        resolver.getClass() == SimpleCacheResolver.class
                && ((SimpleCacheResolver) resolver).getCacheManager()
                    instanceof StampedeCacheManager manager
                && !definition.getCacheNames().isEmpty()
            ? definition.getCacheNames().stream().<Cache>map(manager::getCache).toList()
            : null;
  }

  public CacheOperation definition() {
    return definition;
  }

  CachedMethod method() {
    return method;
  }

  /** Spring's own handling of this operation alone. */
  public MethodInterceptor plainCaching() {
    InterceptionContext interception = method.interception();
    return interception.plainCaching(
        List.of(definition), interception.springAspect(), generator, resolver);
  }

  /** Throws now if a cache that it names would be refused on the first call. */
  void checkCaches() {
    if (definition.getCacheNames().stream().anyMatch(protector::mayRefuse)) {
      namedCaches();
    }
  }

  /** The caches of a manager that are named outright, even if it is not ours. */
  public List<Cache> namedCaches() {
    if (!(resolver instanceof SimpleCacheResolver simple)) {
      return List.of();
    }
    try {
      return definition.getCacheNames().stream()
          .map(simple.getCacheManager()::getCache)
          .filter(Objects::nonNull)
          .map(protector::protect)
          .toList();
    } catch (RuntimeException e) {
      if (resolvesWithoutACaller()) {
        throw e;
      }
      return List.of(); // The manager needs a tenant, so its caches are found on their first call.
    }
  }

  public boolean resolvesWithoutACaller() {
    return resolver instanceof SimpleCacheResolver simple
        && ManagerLookups.needNoCaller(simple.getCacheManager());
  }

  /** Whether it must name its caches, having no resolver that could choose them. */
  public boolean needsCacheNames() {
    return resolver.getClass() == SimpleCacheResolver.class;
  }

  /** Resolves the caches of a call. */
  public Root begin(MethodInvocation invocation) {
    Object[] arguments = invocation.getArguments();
    if (fixedCaches != null) {
      return method.root(invocation, arguments, fixedCaches);
    }
    List<Cache> caches =
        new ArrayList<>(
            resolver.resolveCaches(
                new Resolution(definition, method.root(invocation, arguments, List.of()))));
    caches.replaceAll(protector::protect);
    if (caches.isEmpty()) {
      throw new IllegalStateException(
          "No cache could be resolved for " + method + ". Name at least one.");
    }
    return method.root(invocation, arguments, caches);
  }

  boolean applies(Root root, Variables variables) {
    return condition == null || condition.isTrue(root, variables);
  }

  /** As {@link #applies}, before there is a result. */
  boolean mayApply(Root root) {
    return condition == null || condition.usesResult() || applies(root, Variables.NONE);
  }

  boolean vetoes(Root root, Variables variables) {
    return isFailedKotlinResult(variables.result())
        || (unless != null && unless.isTrue(root, variables));
  }

  /** It stands for an exception, which is never cached. It arrives boxed, or as its content. */
  private static boolean isFailedKotlinResult(@Nullable Object result) {
    String type = result == null ? "" : result.getClass().getName();
    return (result != null && type.equals("kotlin.Result"))
        ? isFailedKotlinResult(
            ReflectionUtils.invokeMethod(
                ClassUtils.getMethod(result.getClass(), "unbox-impl"), result))
        : type.equals("kotlin.Result$Failure");
  }

  boolean isSync() {
    return definition instanceof CacheableOperation read && read.isSync();
  }

  boolean hasUnless() {
    return unless != null;
  }

  boolean keyUsesResult() {
    return key != null && key.usesResult();
  }

  boolean hasKeyExpression() {
    return key != null;
  }

  public Object key(Root root, Variables variables) {
    Object value =
        key != null
            ? key.value(root, variables)
            : generator.getClass() == SimpleKeyGenerator.class
                ? SimpleKeyGenerator.generateKey(root.getArgs())
                : generator.generate(
                    root.getTarget(), root.getMethod(), root.argsWithContinuation());
    if (value == null) {
      throw new IllegalArgumentException(
          "Null key returned for "
              + method
              + ". Give the key a value, or skip such calls with a condition. Parameters have names only if they were compiled with '-parameters'.");
    }
    return value;
  }

  private static @Nullable String unlessOf(CacheOperation definition) {
    if (definition instanceof CacheableOperation cacheable) {
      return cacheable.getUnless();
    }
    return definition instanceof CachePutOperation put ? put.getUnless() : null;
  }

  /** A call, as a {@link CacheResolver} is shown it. */
  private record Resolution(CacheOperation operation, Root root)
      implements CacheOperationInvocationContext<CacheOperation> {
    @Override
    public CacheOperation getOperation() {
      return operation;
    }

    @Override
    public Object getTarget() {
      return root.getTarget();
    }

    @Override
    public Method getMethod() {
      return root.getMethod();
    }

    @Override
    public Object[] getArgs() {
      return root.argsWithContinuation();
    }
  }
}
