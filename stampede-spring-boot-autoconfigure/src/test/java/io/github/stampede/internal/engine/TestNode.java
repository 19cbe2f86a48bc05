package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** One engine with one cache, behind calls that keep tests short. */
record TestNode(Engine engine, CacheState cacheState, Store store) {
  static final String CACHE = "products";

  static TestNode start(Store store, EngineEnvironment env, CacheDefinition settings) {
    Engine engine = new Engine(store, new BinaryEntryStore(store), env, Duration.ofSeconds(5));
    return new TestNode(engine, engine.cacheState(settings), store);
  }

  static Key key(String text) {
    return Key.of(CACHE, text);
  }

  static TypedKey typedKey(String key, String... tags) {
    return new TypedKey(key(key), TextCodec.TEXT, List.of(tags));
  }

  static Origin origin(Callable<?> loader) {
    return (typedKeys, loadStack) ->
        CompletableFuture.completedFuture(List.of(new Loaded.Value(loader.call())));
  }

  /** The same origin, allowed to refresh after its caller has gone. */
  static Origin inBackground(Origin origin) {
    return new Origin() {
      @Override
      public CompletionStage<List<Loaded>> load(List<TypedKey> typedKeys, LoadStack loadStack)
          throws Throwable {
        return origin.load(typedKeys, loadStack);
      }

      @Override
      public Origin detach() {
        return origin;
      }
    };
  }

  Object get(String key, Callable<?> loader) {
    return answer(typedKey(key), origin(loader)).value();
  }

  Answer answer(TypedKey typedKey, Origin origin) {
    return engine.get(Request.get(cacheState, origin), typedKey);
  }

  CompletableFuture<Answer> ask(String key, Origin origin) {
    return ask(typedKey(key), origin);
  }

  CompletableFuture<Answer> ask(TypedKey typedKey, Origin origin) {
    return engine
        .getAllAsync(Request.get(cacheState, origin), List.of(typedKey))
        .thenApply(answers -> answers.get(0));
  }

  Answer peek(String key) {
    return engine.get(Request.peek(cacheState, null), typedKey(key));
  }

  WriteResult put(String key, Object value) {
    return engine.writes().put(cacheState, typedKey(key), new Loaded.Value(value)).join();
  }

  WriteResult evict(String key) {
    return engine.writes().evict(cacheState, key(key)).join();
  }

  WriteResult clear() {
    return engine.writes().clear(cacheState.name()).join();
  }

  int waiters() {
    return engine.waiters(cacheState);
  }

  Engine.KeyState inspect(String key) {
    return engine.inspect(key(key)).join();
  }

  boolean isStale(String key) {
    return inspect(key).records().get(0).freshFor().isNegative();
  }
}
