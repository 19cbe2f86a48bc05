package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps this node's writes to a key in order when their callers do not wait for them. A put that
 * Redis refuses, for want of its script or while its slot moves, is sent again. By then a later
 * write may have run, which the put must not undo.
 */
final class OpenPuts {
  private final Map<Key, OpenPut> newest = new ConcurrentHashMap<>();

  private record OpenPut(Dispatcher dispatcher, ScriptRequest<?> request) {}

  void add(Key key, Dispatcher dispatcher, ScriptRequest<?> request) {
    OpenPut put = new OpenPut(dispatcher, request);
    supersede(newest.put(key, put));
    request.whenComplete((result, failure) -> newest.remove(key, put));
  }

  void evicting(Key key) {
    supersede(newest.get(key));
  }

  void clearing(String cache) {
    newest.forEach(
        (key, put) -> {
          if (key.cache().equals(cache)) {
            supersede(put);
          }
        });
  }

  private static void supersede(@Nullable OpenPut put) {
    if (put != null) {
      put.dispatcher().supersede(put.request());
    }
  }
}
