package io.github.stampede.internal.spring.aop;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Signature;
import io.github.stampede.internal.spring.method.BatchReads;
import io.github.stampede.internal.spring.method.BatchShape;
import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.EntryRef;
import io.github.stampede.internal.spring.method.InterceptionContext;
import io.github.stampede.internal.spring.method.MethodReads;
import io.github.stampede.internal.spring.method.Operation;
import io.github.stampede.internal.spring.method.ReadRule;
import java.lang.annotation.Annotation;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.support.NoOpCache;
import org.springframework.core.ResolvableType;
import org.springframework.util.Assert;

/** The advice of {@link StampedeCacheable} and {@link StampedeBatchCacheable}. */
final class CacheableAdvice extends OwnAdvice {
  private final CacheOperationSource springs = new AnnotationCacheOperationSource(false);

  CacheableAdvice(InterceptionContext interception) {
    super(interception);
  }

  @Override
  @Nullable Annotation annotationOf(Signature signature) {
    Annotation batch = Annotations.find(signature, StampedeBatchCacheable.class);
    return batch != null ? batch : Annotations.find(signature, StampedeCacheable.class);
  }

  @Override
  MethodInterceptor read(CachedMethod method, Annotation annotation) {
    Signature signature = method.signature();
    Assert.isTrue(
        Annotations.returnsSomething(signature),
        "It returns nothing to cache. Remove the annotation.");
    Collection<CacheOperation> others =
        springs.getCacheOperations(signature.method(), signature.targetClass());
    Assert.isTrue(
        others == null || others.stream().allMatch(CacheEvictOperation.class::isInstance),
        "@Cacheable or @CachePut applies to it as well. Keep only one of them.");
    return annotation instanceof StampedeBatchCacheable batch
        ? batch(method, batch)
        : single(method, (StampedeCacheable) annotation);
  }

  private MethodInterceptor single(CachedMethod method, StampedeCacheable annotation) {
    Assert.isTrue(
        annotation.key().isBlank() || annotation.keyGenerator().isBlank(),
        "It has both a key and a keyGenerator. Remove one.");
    Attributes attributes = new Attributes(method);
    CacheableOperation.Builder builder = new CacheableOperation.Builder();
    builder.setCacheNames(annotation.cacheNames());
    builder.setKey(attributes.checked("key", annotation.key()));
    builder.setKeyGenerator(annotation.keyGenerator());
    builder.setCondition(attributes.checked("condition", annotation.condition()));
    builder.setUnless(attributes.checked("unless", annotation.unless(), MethodExpression.RESULT));
    ReadRule rule =
        rule(
            method,
            attributes.operation(builder),
            attributes.tags(annotation.tags(), MethodExpression.RESULT),
            attributes.ttlFrom(annotation.ttlFrom(), MethodExpression.RESULT),
            method.valueType(),
            attributes.policy(
                annotation.ttl(), annotation.staleWhileRevalidate(), annotation.staleIfError()));
    MethodReads reads = new MethodReads(method, List.of(rule));
    // No other cache can end a value at its own expiry, so it is left out.
    MethodInterceptor plain =
        rule.hasTtlFrom() ? CachedMethod::proceed : rule.operation().plainCaching();
    return invocation -> {
      List<EntryRef> targets = reads.targets(invocation);
      return targets == null ? plain.invoke(invocation) : reads.run(invocation, targets);
    };
  }

  private MethodInterceptor batch(CachedMethod method, StampedeBatchCacheable annotation) {
    String id = MethodExpression.ID;
    Assert.isTrue(
        Annotations.find(method.signature(), StampedeCacheable.class) == null,
        "It has both @StampedeCacheable and @StampedeBatchCacheable. Remove one.");
    BatchShape shape = BatchShape.of(method);
    Assert.isTrue(
        !method.signature().parameters().containsKey(id),
        "It has a parameter named id, and #id stands for one id of the batch. Rename it.");
    Attributes attributes = new Attributes(method);
    Assert.isTrue(
        annotation.key().isBlank()
            || attributes.expression("key", annotation.key(), id).variables().contains(id),
        "Its key must use #id, so that each id has an entry of its own.");
    CacheableOperation.Builder builder = new CacheableOperation.Builder();
    builder.setCacheNames(annotation.cacheNames());
    builder.setKey(annotation.key());
    builder.setCondition(attributes.checked("condition", annotation.condition()));
    builder.setUnless(
        attributes.checked("unless", annotation.unless(), id, MethodExpression.RESULT));
    Operation operation = attributes.operation(builder);
    Assert.isTrue(
        operation.definition().getCacheNames().size() <= 1,
        "It names several caches. Give a batch method exactly one.");
    ReadRule rule =
        rule(
            method,
            operation,
            attributes.tags(annotation.tags(), id, MethodExpression.RESULT),
            attributes.ttlFrom(annotation.ttlFrom(), id, MethodExpression.RESULT),
            shape.valueType(),
            attributes.policy(
                annotation.ttl(), annotation.staleWhileRevalidate(), annotation.staleIfError()));
    return new BatchReads(method, shape, rule);
  }

  private ReadRule rule(
      CachedMethod method,
      Operation operation,
      List<MethodExpression> tags,
      @Nullable MethodExpression ttlFrom,
      ResolvableType valueType,
      Consumer<PolicyBuilder> overrides) {
    Function<ProtectedCache, CacheReader> readers =
        cache -> {
          PolicyBuilder settings = cache.parts().policy().get();
          overrides.accept(settings);
          Policy policy = settings.build();
          cache.parts().cacheState().addReader(method.withParameters(), policy);
          return CacheReader.of(
              cache,
              policy,
              cache.parts().mapping().codecFor(valueType),
              interception.application().routesByThread()
                  ? Policy.Refresh.CALLER
                  : Policy.Refresh.BACKGROUND);
        };
    ReadRule rule = new ReadRule(operation, tags, ttlFrom, readers);
    // A node may write to a cache before it has called the method whose stale window it must keep.
    if (operation.resolvesWithoutACaller()) {
      for (Cache cache : operation.namedCaches()) {
        EngineCache.behind(cache).ifPresent(rule::readerOf);
        Assert.isTrue(
            ttlFrom == null || EngineCache.behind(cache).isPresent() || cache instanceof NoOpCache,
            "Its ttlFrom cannot work in cache '%s', which Stampede does not store. Use a cache of Stampede's manager or a fully protected RedisCache, or remove ttlFrom."
                .formatted(cache.getName()));
      }
    }
    return rule;
  }
}
