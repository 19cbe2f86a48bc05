package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.MissOutcome;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ExpiryTime;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.cache.RefusedKeyException;
import io.github.stampede.internal.spring.cache.TagNames;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.tenant.CallScope;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.expression.EvaluationException;

/** A cacheable operation, with what this library adds to it: a type, a policy and tags. */
public final class ReadRule {
  private final CachedMethod method;
  private final Operation operation;
  private final List<MethodExpression> tags;
  private final List<MethodExpression> resultTags;
  private final @Nullable MethodExpression ttlFrom;
  private final Function<ProtectedCache, CacheReader> newReader;

  public ReadRule(
      Operation operation,
      List<MethodExpression> tags,
      @Nullable MethodExpression ttlFrom,
      Function<ProtectedCache, CacheReader> newReader) {
    this.method = operation.method();
    this.operation = operation;
    this.tags = tags.stream().filter(tag -> !tag.usesResult()).toList();
    this.resultTags = tags.stream().filter(MethodExpression::usesResult).toList();
    this.ttlFrom = ttlFrom;
    this.newReader = newReader;
    if (!tags.isEmpty()) {
      noteTagged(operation.namedCaches());
    }
  }

  public Operation operation() {
    return operation;
  }

  /** Whether only a cache whose values the engine stores can follow this rule. */
  public boolean hasTtlFrom() {
    return ttlFrom != null;
  }

  /** Resolves the caches of a call. */
  Root begin(MethodInvocation invocation) {
    Root root = operation.begin(invocation);
    if (!tags.isEmpty() || !resultTags.isEmpty()) {
      noteTagged(root.getCaches());
    }
    return root;
  }

  private void noteTagged(List<Cache> caches) {
    caches.forEach(cache -> method.interception().tagTargets().add(cache, operation));
  }

  public CacheReader readerOf(ProtectedCache cache) {
    CacheReader reader = cache.readers().get(this);
    if (reader == null) {
      reader = newReader.apply(cache);
      cache.readers().put(this, reader);
    }
    return reader;
  }

  TypedKey typedKey(
      CacheReader reader, CallScope scope, Object key, Root root, Variables variables) {
    Key name;
    try {
      name = reader.cache().keyOf(scope, key);
    } catch (RefusedKeyException unstable) {
      throw new RefusedKeyException(method + ": " + unstable.getMessage(), unstable);
    }
    List<String> named =
        tags.isEmpty()
            ? List.of()
            : scope.tags(TagNames.ofEntry(values(tags, root, variables), method));
    if (ttlFrom != null) {
      named = TagMark.TTL_FROM.addTo(named, name);
    }
    return reader.typedKey(name, resultTags.isEmpty() ? named : TagMark.RESULT.addTo(named, name));
  }

  Loaded applyRules(CallScope scope, Root root, Variables variables) {
    Object result = variables.result();
    if (operation.vetoes(root, variables)) {
      return new Loaded.Vetoed(
          result,
          result == null ? tagsOf(null, scope, root, variables) : List.of(),
          MissOutcome.UNLESS);
    }
    Object value = EngineCache.unmarked(result);
    Loaded.Value loaded = new Loaded.Value(value).withTags(tagsOf(value, scope, root, variables));
    return ttlFrom == null || value == null
        ? loaded
        : ExpiryTime.unlessPassed(
            ExpiryTime.applyTo(loaded, ttlFrom.value(root, variables), method));
  }

  private List<String> tagsOf(
      @Nullable Object value, CallScope scope, Root root, Variables variables) {
    if (resultTags.isEmpty()) {
      return List.of();
    }
    List<@Nullable Object> given =
        value != null ? values(resultTags, root, variables) : tagsOfNull(root, variables);
    return scope.tags(TagNames.of(given, method));
  }

  private static List<@Nullable Object> values(
      List<MethodExpression> tags, Root root, Variables variables) {
    return tags.stream().map(tag -> tag.value(root.withWholeVarargs(), variables)).toList();
  }

  private List<@Nullable Object> tagsOfNull(Root root, Variables variables) {
    List<@Nullable Object> given = new ArrayList<>();
    for (MethodExpression tag : resultTags) {
      try {
        Optional.ofNullable(tag.value(root.withWholeVarargs(), variables)).ifPresent(given::add);
      } catch (EvaluationException onNull) {
        // An expression need not allow for a null result, and gives no tag if it does not.
      }
    }
    return given;
  }
}
