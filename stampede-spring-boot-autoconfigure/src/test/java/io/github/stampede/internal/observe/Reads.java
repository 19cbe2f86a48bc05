package io.github.stampede.internal.observe;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Nesting;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Region;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.manager.Assembly;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.springframework.cache.CacheManager;

/** Calls one cache at its engine, where an answer tells which tier gave it. */
record Reads(Engine engine, Region region, Codec codec) {

  static Reads of(CacheManager manager, String cache) {
    Assembly assembly = Assembly.of(manager).orElseThrow();
    return new Reads(
        assembly.engine(), assembly.cache(cache).region(), assembly.codecs().untyped());
  }

  Answer get(String key, Callable<?> loader, String... tags) {
    return engine.get(Request.get(region, origin(loader)), subject(key, tags));
  }

  CompletableFuture<Answer> getOnNewThread(String key, Callable<?> loader) {
    return CompletableFuture.supplyAsync(() -> get(key, loader), task -> new Thread(task).start());
  }

  Answer peek(String key) {
    return engine.get(Request.peek(region, null), subject(key));
  }

  void warm(String key, Callable<?> loader) {
    engine.get(
        new Request(region, region.policy(), Request.Kind.WARM, origin(loader), null, Nesting.NONE),
        subject(key));
  }

  void put(String key, Object value) {
    engine.writes().put(region, subject(key), new Loaded.Value(value)).join();
  }

  void evict(String key) {
    engine.writes().evict(region, subject(key).key()).join();
  }

  Subject subject(String key, String... tags) {
    return new Subject(Key.of(region.name(), key), codec, List.of(tags));
  }

  private static Origin origin(Callable<?> loader) {
    return (subjects, nesting) ->
        CompletableFuture.completedFuture(List.of(new Loaded.Value(loader.call())));
  }
}
