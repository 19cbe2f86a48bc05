package io.github.stampede.internal.observe;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.springframework.cache.CacheManager;

/** Calls one cache at its engine, where an answer tells which tier gave it. */
record Reads(Engine engine, CacheState cacheState, Codec codec) {

  static Reads of(CacheManager manager, String cache) {
    ManagerRuntime assembly = ManagerRuntime.of(manager).orElseThrow();
    return new Reads(
        assembly.engine(), assembly.cache(cache).cacheState(), assembly.codecs().untyped());
  }

  Answer get(String key, Callable<?> loader, String... tags) {
    return engine.get(Request.get(cacheState, origin(loader)), typedKey(key, tags));
  }

  CompletableFuture<Answer> getOnNewThread(String key, Callable<?> loader) {
    return CompletableFuture.supplyAsync(() -> get(key, loader), task -> new Thread(task).start());
  }

  Answer peek(String key) {
    return engine.get(Request.peek(cacheState, null), typedKey(key));
  }

  void warm(String key, Callable<?> loader) {
    engine.get(
        new Request(
            cacheState,
            cacheState.policy(),
            Request.Kind.WARM,
            origin(loader),
            null,
            LoadStack.NONE),
        typedKey(key));
  }

  void put(String key, Object value) {
    engine.writes().put(cacheState, typedKey(key), new Loaded.Value(value)).join();
  }

  void evict(String key) {
    engine.writes().evict(cacheState, typedKey(key).key()).join();
  }

  TypedKey typedKey(String key, String... tags) {
    return new TypedKey(Key.of(cacheState.name(), key), codec, List.of(tags));
  }

  private static Origin origin(Callable<?> loader) {
    return (typedKeys, loadStack) ->
        CompletableFuture.completedFuture(List.of(new Loaded.Value(loader.call())));
  }
}
