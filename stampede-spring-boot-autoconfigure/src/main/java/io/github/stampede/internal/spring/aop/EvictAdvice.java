package io.github.stampede.internal.spring.aop;

import io.github.stampede.StampedeEvict;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ManagerParts;
import io.github.stampede.internal.spring.cache.TagNames;
import io.github.stampede.internal.spring.cache.TagTargets;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Signature;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.InterceptionContext;
import io.github.stampede.internal.spring.method.MethodWrites;
import io.github.stampede.internal.spring.method.Operation;
import io.github.stampede.internal.spring.method.OperationWrites;
import io.github.stampede.internal.spring.method.PendingWrite;
import io.github.stampede.internal.spring.method.PendingWrite.Write;
import io.github.stampede.internal.tenant.CallScope;
import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.util.Assert;
import org.springframework.util.ObjectUtils;

/** The advice of {@link StampedeEvict}. */
final class EvictAdvice extends OwnAdvice {
  EvictAdvice(InterceptionContext interception) {
    super(interception);
  }

  /** An eviction during start-up matters as much as any, since other nodes are running. */
  @Override
  boolean isReady() {
    return true;
  }

  @Override
  @Nullable Annotation annotationOf(Signature signature) {
    return Annotations.find(signature, StampedeEvict.class);
  }

  @Override
  MethodInterceptor read(CachedMethod method, Annotation found) {
    StampedeEvict annotation = (StampedeEvict) found;
    String result = MethodExpression.RESULT;
    Attributes attributes = new Attributes(method);
    Assert.isTrue(
        annotation.tags().length > 0 || !annotation.keys().isBlank(),
        "It evicts nothing. Give it tags or keys.");
    Assert.isTrue(
        annotation.cacheNames().length == 0 || !annotation.keys().isBlank(),
        "It names a cache but no keys, and tags span all caches. Remove cacheNames, or add keys.");
    Operation keys = null;
    if (!annotation.keys().isBlank()) {
      CacheEvictOperation.Builder builder = new CacheEvictOperation.Builder();
      builder.setCacheNames(annotation.cacheNames());
      builder.setKey(attributes.checked("keys", annotation.keys(), result));
      keys = attributes.operation(builder);
    }
    return new Eviction(
        method,
        method.parseIfAny(attributes.checked("condition", annotation.condition(), result)),
        keys,
        attributes.tags(annotation.tags(), result),
        interception.allTagTargets());
  }

  private record Eviction(
      CachedMethod method,
      @Nullable MethodExpression condition,
      @Nullable Operation keys,
      List<MethodExpression> tags,
      TagTargets tagTargets)
      implements MethodInterceptor {
    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
      Root root =
          keys == null
              ? method.root(invocation, invocation.getArguments(), List.of())
              : keys.begin(invocation);
      MethodWrites outer = MethodWrites.openIn(invocation);
      MethodWrites changes = outer != null ? outer : new MethodWrites();
      List<PendingWrite> pending = changes.inner();
      if (keys != null) {
        OperationWrites ours = new OperationWrites(keys, root, EngineCache.class::isInstance);
        pending.add(
            ifApplies(root, (call, variables) -> evictKeys(ours, call, keys.key(call, variables))));
      }
      if (!tags.isEmpty()) {
        Map<ManagerParts, CallScope> scopes = tagTargets.scopes();
        pending.add(ifApplies(root, (call, variables) -> evictTags(scopes, call, variables)));
      }
      return outer != null
          ? invocation.proceed()
          : changes.around(method, () -> CachedMethod.proceed(invocation));
    }

    private PendingWrite ifApplies(Root root, BiFunction<Root, Variables, Write> eviction) {
      Root call = root.withWholeVarargs();
      return result -> {
        Variables variables = Variables.ofResult(result);
        return condition == null || condition.isTrue(call, variables)
            ? eviction.apply(call, variables)
            : Write.NONE;
      };
    }

    private Write evictKeys(OperationWrites ours, Root root, Object given) {
      List<?> evicted = listOf(given);
      return caller -> {
        CompletableFuture<?> sent =
            ours.inEach(writer -> writer.evictAll(writer.evictable(evicted))).send(caller);
        for (Cache cache : root.getCaches()) {
          if (EngineCache.behind(cache).isEmpty()) {
            evicted.forEach(cache::evict);
          }
        }
        return sent;
      };
    }

    private Write evictTags(Map<ManagerParts, CallScope> scopes, Root root, Variables variables) {
      List<String> names =
          TagNames.of(tags.stream().map(tag -> tag.value(root, variables)).toList(), method);
      return caller -> tagTargets.evict(caller, scopes, names);
    }

    /** The method has written by now, so a null, which has no entry, must not stop the rest. */
    private List<?> listOf(Object given) {
      List<Object> listed = new ArrayList<>();
      if (given instanceof Iterable<?> many) {
        many.forEach(listed::add);
      } else if (given.getClass().isArray()) {
        Collections.addAll(listed, ObjectUtils.toObjectArray(given));
      } else {
        throw new IllegalArgumentException(
            "The keys of %s gave a %s, and must give a collection or an array. For one key use @CacheEvict."
                .formatted(method, given.getClass().getTypeName()));
      }
      listed.removeIf(Objects::isNull);
      return listed;
    }
  }
}
