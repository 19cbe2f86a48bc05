package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** One engine with one cache, behind calls that keep tests short. */
record TestNode(Engine engine, Region region, Store store) {
  static final String CACHE = "products";

  static TestNode start(Store store, Environment env, RegionSettings settings) {
    Engine engine = new Engine(store, new BinaryEntryStore(store), env, Duration.ofSeconds(5));
    return new TestNode(engine, engine.region(settings), store);
  }

  static Key key(String text) {
    return Key.of(CACHE, text);
  }

  static Subject subject(String key, String... tags) {
    return new Subject(key(key), TextCodec.TEXT, List.of(tags));
  }

  static Origin origin(Callable<?> loader) {
    return (subjects, nesting) ->
        CompletableFuture.completedFuture(List.of(new Loaded.Value(loader.call())));
  }

  /** The same origin, allowed to refresh after its caller has gone. */
  static Origin inBackground(Origin origin) {
    return new Origin() {
      @Override
      public CompletionStage<List<Loaded>> load(List<Subject> subjects, Nesting nesting)
          throws Throwable {
        return origin.load(subjects, nesting);
      }

      @Override
      public Origin detach() {
        return origin;
      }
    };
  }

  Object get(String key, Callable<?> loader) {
    return answer(subject(key), origin(loader)).value();
  }

  Answer answer(Subject subject, Origin origin) {
    return engine.get(Request.get(region, origin), subject);
  }

  CompletableFuture<Answer> ask(String key, Origin origin) {
    return ask(subject(key), origin);
  }

  CompletableFuture<Answer> ask(Subject subject, Origin origin) {
    return engine
        .getAllAsync(Request.get(region, origin), List.of(subject))
        .thenApply(answers -> answers.get(0));
  }

  Answer peek(String key) {
    return engine.get(Request.peek(region, null), subject(key));
  }

  Written put(String key, Object value) {
    return engine.writes().put(region, subject(key), new Loaded.Value(value)).join();
  }

  Written evict(String key) {
    return engine.writes().evict(region, key(key)).join();
  }

  Written clear() {
    return engine.writes().clear(region.name()).join();
  }

  int waiters() {
    return engine.waiters(region);
  }

  Engine.KeyState inspect(String key) {
    return engine.inspect(key(key)).join();
  }

  boolean isStale(String key) {
    return inspect(key).records().get(0).freshFor().isNegative();
  }
}
