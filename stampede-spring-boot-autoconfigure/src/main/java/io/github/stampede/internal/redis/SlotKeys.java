package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Keys of a feature's own, which share one hash slot and which no clear touches. Commands on them
 * are timed, and fail, like any other of the store.
 */
public final class SlotKeys {
  private final RedisStore store;
  private final List<byte[]> keys;

  /**
   * Names the keys.
   *
   * @param group decides the slot
   * @param names one or more, which become each script's {@code KEYS}
   */
  public SlotKeys(RedisStore store, String group, List<String> names) {
    this.store = store;
    this.keys = names.stream().map(name -> store.names.extra(group, name)).toList();
  }

  /** Runs a script, perhaps twice. */
  public CompletableFuture<List<?>> run(Script script, List<byte[]> arguments) {
    return store.submit(request(script, arguments));
  }

  /**
   * Runs a script that must not run twice or late. It gets one more argument, a deadline in
   * microseconds of Redis's clock, after which it must do nothing and reply {@code {-1}}.
   */
  public CompletableFuture<List<?>> runOnce(Script script, List<byte[]> arguments) {
    return store.submit(request(script, arguments).withDeadline().atMostOnce());
  }

  /** {@code INFO memory} of the primary that holds the keys. */
  public CompletableFuture<String> memoryInfo() {
    return store.submit(PlainRequest.memoryInfo(keys.get(0))).thenApply(info -> Resp.asText(info));
  }

  private ScriptRequest<List<?>> request(Script script, List<byte[]> arguments) {
    return new ScriptRequest<>(script, keys, arguments, reply -> reply);
  }
}
