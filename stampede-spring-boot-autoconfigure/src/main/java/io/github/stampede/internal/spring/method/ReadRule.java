package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.cache.RefusedKeyException;
import io.github.stampede.internal.spring.cache.TagNames;
import io.github.stampede.internal.spring.cache.TagTargets;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInvocation;

/** A cacheable operation, with what this library adds to it: a type, a policy and tags. */
public final class ReadRule {
  private final CachedMethod method;
  private final Operation operation;
  private final List<MethodExpression> tags;
  private final Function<ProtectedCache, CacheReader> newReader;
  private final TagTargets tagTargets;

  public ReadRule(
      CachedMethod method,
      Operation operation,
      List<MethodExpression> tags,
      Function<ProtectedCache, CacheReader> newReader,
      TagTargets tagTargets) {
    this.method = method;
    this.operation = operation;
    this.tags = tags;
    this.newReader = newReader;
    this.tagTargets = tagTargets;
    if (!tags.isEmpty()) {
      operation.namedCaches().forEach(cache -> tagTargets.add(cache, operation));
    }
  }

  public Operation operation() {
    return operation;
  }

  /** Resolves the caches of a call. */
  Root begin(MethodInvocation invocation) {
    Root root = operation.begin(invocation);
    if (!tags.isEmpty()) {
      root.getCaches().forEach(cache -> tagTargets.add(cache, operation));
    }
    return root;
  }

  public CacheReader readerOf(ProtectedCache cache) {
    CacheReader known = cache.readers().get(this);
    if (known != null) {
      return known;
    }
    CacheReader made = newReader.apply(cache);
    cache.readers().put(this, made);
    return made;
  }

  TypedKey typedKey(
      CacheReader reader, CallScope scope, Object key, Root root, Variables variables) {
    Key name;
    try {
      name = reader.cache().keyOf(scope, key);
    } catch (RefusedKeyException unstable) {
      throw new RefusedKeyException(method + ": " + unstable.getMessage(), unstable);
    }
    return tags.isEmpty()
        ? new TypedKey(name, reader.codec())
        : new TypedKey(
            name,
            reader.codec(),
            scope.tags(
                TagNames.ofEntry(
                    tags.stream()
                        .map(tag -> tag.value(root.withWholeVarargs(), variables))
                        .toList(),
                    method)));
  }

  Loaded judge(Root root, Variables variables) {
    return operation.vetoes(root, variables)
        ? new Loaded.Vetoed(variables.result())
        : new Loaded.Value(EngineCache.unmarked(variables.result()));
  }
}
