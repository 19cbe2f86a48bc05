package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.warm.WarmingBatch;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.cache.CacheStatisticsCollector;

/**
 * Reads one cache as one type, under one policy.
 *
 * @param refresh who refreshes; never {@code BY_ANNOTATION}
 */
public record CacheReader(
    ProtectedCache cache, Policy policy, Codec codec, Policy.Refresh refresh) {
  /** A reader under the cache's own policy, whose callers refresh unless that says otherwise. */
  public static CacheReader of(ProtectedCache cache, Codec codec) {
    return of(cache, cache.parts().cacheState().policy(), codec, Policy.Refresh.CALLER);
  }

  public static CacheReader of(
      ProtectedCache cache, Policy policy, Codec codec, Policy.Refresh byDefault) {
    return new CacheReader(
        cache,
        policy,
        codec,
        policy.refresh() == Policy.Refresh.BY_ANNOTATION ? byDefault : policy.refresh());
  }

  public boolean refreshesInBackground() {
    return refresh == Policy.Refresh.BACKGROUND;
  }

  /**
   * What a caller that can load asks for. An {@code auto} cache gives it only what loads stored.
   */
  public TypedKey typedKey(Key key, List<String> tags) {
    return new TypedKey(
        key,
        codec,
        policy.invalidation() == Policy.Invalidation.AUTO
            ? TagMark.DATABASE.addTo(tags, key)
            : tags);
  }

  /** Asks for one typed key, whose key the user knows as {@code key}. */
  public CompletableFuture<Answer> ask(
      Caller caller, Request.Kind kind, @Nullable Loader loader, TypedKey typedKey, Object key) {
    return cache.ask(this, caller, kind, loader, typedKey, key);
  }

  CompletableFuture<Answer> askEngine(
      Caller caller, Request.Kind kind, @Nullable Loader loader, TypedKey typedKey, Object key) {
    Loader prepared =
        loader == null ? null : prepared(loader, caller, List.of(typedKey), asked -> key);
    return WarmingBatch.ask(
            request(caller, kind, prepared), request -> askOne(caller, request, typedKey, key))
        .thenApply(answer -> reported(caller, answer, key));
  }

  CompletableFuture<List<Answer>> askAll(
      Caller caller, Loader loader, List<TypedKey> typedKeys, Function<TypedKey, Object> keys) {
    return WarmingBatch.askAll(
        request(caller, Request.Kind.GET, prepared(loader, caller, typedKeys, keys)),
        request -> askMany(caller, request, typedKeys, keys));
  }

  /**
   * Loads those typed keys that are neither fresh nor being loaded. Each maps to the user's key.
   */
  public CompletableFuture<List<Answer>> warm(
      Caller caller, Loader loader, Map<TypedKey, Object> keys) {
    List<TypedKey> typedKeys = List.copyOf(keys.keySet());
    Loader prepared =
        prepared(loader, caller, typedKeys, typedKey -> Objects.requireNonNull(keys.get(typedKey)));
    return caller.askAll(
        cache.parts().engine(), request(caller, Request.Kind.WARM, prepared), typedKeys);
  }

  /** The origin, behind any puts that are still on their way to it. */
  public Loader pendingFirst(Loader origin) {
    PendingPuts pending = cache.pendingPuts();
    return pending == null ? origin : pending.before(origin);
  }

  private CompletableFuture<Answer> askOne(
      Caller caller, Request request, TypedKey typedKey, Object key) {
    if (request.kind() == Request.Kind.REFRESH) {
      return askMany(caller, request, List.of(typedKey), asked -> key)
          .thenApply(answers -> answers.get(0));
    }
    CompletableFuture<Answer> answer = caller.ask(cache.parts().engine(), request, typedKey);
    return cache.pendingPuts() == null
        ? answer
        : orPending(caller, request, List.of(typedKey), answer.thenApply(List::of))
            .thenApply(answers -> answers.get(0));
  }

  private CompletableFuture<List<Answer>> askMany(
      Caller caller, Request request, List<TypedKey> typedKeys, Function<TypedKey, Object> keys) {
    Supplier<CompletableFuture<List<Answer>>> ask =
        () ->
            orPending(
                caller,
                request,
                typedKeys,
                caller.askAll(cache.parts().engine(), request, typedKeys));
    // A refresh is a write, so it ends the old value under the keys' other names too.
    return request.kind() == Request.Kind.REFRESH && cache instanceof EngineCache own
        ? new EngineWriter(own, own.scope(), caller).evictingOtherNames(typedKeys, keys, ask)
        : ask.get();
  }

  private CompletableFuture<List<Answer>> orPending(
      Caller caller,
      Request request,
      List<TypedKey> typedKeys,
      CompletableFuture<List<Answer>> answers) {
    PendingPuts pending = cache.pendingPuts();
    return pending == null || request.kind() == Request.Kind.WARM
        ? answers
        : answers.thenCompose(found -> pending.complete(caller, typedKeys, found));
  }

  /** Counts an answer, and tells the application if the store failed on the way to it. */
  Answer reported(Caller caller, Answer answer, Object key) {
    count(answer.source());
    StoreException failure = answer.storeFailure();
    if (failure != null) {
      caller
          .application()
          .report(failure, (handler, e) -> handler.handleCacheGetError(e, cache, key));
    }
    return answer;
  }

  private Loader prepared(
      Loader loader, Caller caller, List<TypedKey> typedKeys, Function<TypedKey, Object> keys) {
    Loader timed = new ValueTtl(cache.parts().mapping(), policy).around(pendingFirst(loader), keys);
    return cache.parts().mapping().hasOwnPrefix()
        ? new PrefixLoader(timed, cache)
        : TenantLoader.around(timed, cache.parts().manager(), caller, typedKeys);
  }

  private Request request(Caller caller, Request.Kind kind, @Nullable Loader loader) {
    CacheState state = cache.parts().cacheState();
    Request.Kind asked = loader == null ? kind : RefreshScope.kindOf(kind, state);
    return caller.request(cache.parts().engine(), state, policy, asked, loader);
  }

  void count(Answer.Source source) {
    CacheStatisticsCollector statistics = cache.parts().mapping().statistics();
    statistics.incGets(cache.getName());
    switch (source) {
      case LOCAL, STORE, FALLBACK, FILTER, SHARED -> statistics.incHits(cache.getName());
      case BYPASS, NONE -> statistics.incMisses(cache.getName());
      case LOADED -> {
        statistics.incMisses(cache.getName());
        statistics.incPuts(cache.getName());
      }
    }
  }
}
