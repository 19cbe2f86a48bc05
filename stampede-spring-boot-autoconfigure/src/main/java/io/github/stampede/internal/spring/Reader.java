package io.github.stampede.internal.spring;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.warm.WarmingBatch;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads one cache as one type, under one policy.
 *
 * @param refresh who refreshes; never {@code BY_ANNOTATION}
 */
record Reader(ProtectedCache cache, Policy policy, Codec codec, Policy.Refresh refresh) {
  /** A reader under the cache's own policy, whose callers refresh unless that says otherwise. */
  static Reader of(ProtectedCache cache, Codec codec) {
    return of(cache, cache.parts().region().policy(), codec, Policy.Refresh.CALLER);
  }

  static Reader of(ProtectedCache cache, Policy policy, Codec codec, Policy.Refresh byDefault) {
    return new Reader(
        cache,
        policy,
        codec,
        policy.refresh() == Policy.Refresh.BY_ANNOTATION ? byDefault : policy.refresh());
  }

  boolean refreshesInBackground() {
    return refresh == Policy.Refresh.BACKGROUND;
  }

  /** Asks for one subject, whose key the user knows as {@code key}. */
  CompletableFuture<Answer> ask(
      Caller caller, Request.Kind kind, @Nullable Loader loader, Subject subject, Object key) {
    return WarmingBatch.ask(
            request(
                caller,
                kind,
                loader == null ? null : prepared(loader, caller, List.of(subject), asked -> key)),
            request -> caller.ask(cache.parts().engine(), request, subject))
        .thenApply(answer -> reported(caller, answer, key));
  }

  CompletableFuture<List<Answer>> askAll(
      Caller caller, Loader loader, List<Subject> subjects, Function<Subject, Object> keys) {
    return WarmingBatch.askAll(
        request(caller, Request.Kind.GET, prepared(loader, caller, subjects, keys)),
        request -> caller.askAll(cache.parts().engine(), request, subjects));
  }

  /** Tells the application if the store failed on the way to an answer. */
  Answer reported(Caller caller, Answer answer, Object key) {
    StoreException failure = answer.storeFailure();
    if (failure != null) {
      caller
          .application()
          .report(failure, (handler, e) -> handler.handleCacheGetError(e, cache, key));
    }
    return answer;
  }

  private Loader prepared(
      Loader loader, Caller caller, List<Subject> subjects, Function<Subject, Object> keys) {
    Loader timed = new ValueTtl(cache.parts().ttl(), policy).around(loader, keys);
    return TenantLoader.around(timed, cache.parts().support(), caller, subjects);
  }

  private Request request(Caller caller, Request.Kind kind, @Nullable Loader loader) {
    return caller.request(cache.parts().engine(), cache.parts().region(), policy, kind, loader);
  }
}
