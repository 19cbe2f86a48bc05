package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.spring.cache.CacheWriter;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.spring.method.PendingWrite.Write;
import io.github.stampede.internal.tenant.CallScope;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.util.ObjectUtils;

/** What one call puts or evicts in the caches of one operation. */
public final class OperationWrites {
  private static final CompletableFuture<?> NOTHING = CompletableFuture.completedFuture(null);

  private final Operation operation;
  private final Root root;
  private final List<Function<Caller, CacheWriter>> writers = new ArrayList<>();

  /** Reads this thread's tenant now, for writes from any thread to the wanted caches. */
  public OperationWrites(Operation operation, Root root, Predicate<ProtectedCache> wanted) {
    this.operation = operation;
    this.root = root;
    for (Cache cache : root.getCaches()) {
      ProtectedCache protection = ProtectedCache.of(cache);
      if (protection != null && wanted.test(protection)) {
        CallScope scope = protection.scope();
        writers.add(caller -> protection.writer(scope, caller));
      }
    }
  }

  Write put(@Nullable Object result) {
    Object value =
        operation.method().returnAdapter().isBlocking()
            ? ObjectUtils.unwrapOptional(result)
            : result;
    Variables variables = Variables.ofResult(value);
    if (!operation.applies(root, variables) || operation.vetoes(root, variables)) {
      return Write.NONE;
    }
    Object key = operation.key(root, variables);
    return inEach(writer -> writer.canPut(key, value) ? writer.put(key, value) : NOTHING);
  }

  Write evict(CacheEvictOperation eviction, @Nullable Object result) {
    boolean early = eviction.isBeforeInvocation();
    List<Variables> applying =
        (early ? Stream.of(Variables.NONE) : resultsOf(result))
            .filter(variables -> operation.applies(root, variables))
            .toList();
    if (applying.isEmpty()) {
      return Write.NONE;
    }
    if (eviction.isCacheWide()) {
      return inEach(early ? CacheWriter::clearNow : CacheWriter::clear);
    }
    List<Object> keys = applying.stream().map(variables -> operation.key(root, variables)).toList();
    return inEach(
        writer -> {
          List<?> usable = writer.evictable(keys);
          if (usable.size() != 1) {
            return writer.evictAll(usable);
          }
          return early ? writer.evictNow(usable.get(0)) : writer.evict(usable.get(0));
        });
  }

  /**
   * What {@code #result} stands for. On a {@code Flux} it is each item, or null if there are none.
   */
  private Stream<Variables> resultsOf(@Nullable Object result) {
    if (!operation.method().emitsItems()) {
      return Stream.of(Variables.ofResult(result));
    }
    if (result instanceof List<?> items && !items.isEmpty()) {
      return items.stream().map(Variables::ofResult);
    }
    return operation.keyUsesResult() ? Stream.empty() : Stream.of(Variables.NONE);
  }

  public Write inEach(Function<CacheWriter, CompletableFuture<?>> write) {
    return caller ->
        Futures.all(writers.stream().map(writer -> write.apply(writer.apply(caller))).toList());
  }
}
