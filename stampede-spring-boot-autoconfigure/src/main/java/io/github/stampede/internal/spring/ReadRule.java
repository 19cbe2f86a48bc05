package io.github.stampede.internal.spring;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInvocation;

/** A cacheable operation, with what this library adds to it: a type, a policy and tags. */
final class ReadRule {
  private final CachedMethod method;
  private final Operation operation;
  private final List<MethodExpression> tags;
  private final Function<ProtectedCache, Reader> newReader;
  private final TagTargets tagTargets;
  private final Map<ProtectedCache, Reader> readers = new ConcurrentHashMap<>();

  ReadRule(
      CachedMethod method,
      Operation operation,
      List<MethodExpression> tags,
      Function<ProtectedCache, Reader> newReader,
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

  Operation operation() {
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

  Reader readerOf(ProtectedCache cache) {
    Reader known = readers.get(cache);
    if (known != null) {
      return known;
    }
    Reader made = newReader.apply(cache);
    readers.put(cache, made);
    return made;
  }

  Subject subject(Reader reader, CallScope scope, Object key, Root root, Variables variables) {
    Key name;
    try {
      name = reader.cache().keyOf(scope, key);
    } catch (RefusedKeyException unstable) {
      throw new RefusedKeyException(method + ": " + unstable.getMessage(), unstable);
    }
    return tags.isEmpty()
        ? new Subject(name, reader.codec())
        : new Subject(
            name,
            reader.codec(),
            scope.tags(
                Tags.ofEntry(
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
