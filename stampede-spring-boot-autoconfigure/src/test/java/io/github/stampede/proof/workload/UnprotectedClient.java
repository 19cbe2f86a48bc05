package io.github.stampede.proof.workload;

import static io.github.stampede.proof.history.Event.UNPROTECTED_NODE;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.history.Event.WriteOutcome;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The application on a node without Stampede. Nothing fences what it stores after a miss, so the
 * history has that as a put.
 */
public final class UnprotectedClient {
  private final Actor host;
  private final PlainCommands redis;
  private final WorkloadSettings settings;
  private int writesMade;

  public UnprotectedClient(Actor host, PlainCommands redis, WorkloadSettings settings) {
    this.host = host;
    this.redis = redis;
    this.settings = settings;
  }

  /** Does one thing, which is a write with the given probability. */
  public CompletableFuture<Void> act(double writes) {
    Key key = Layout.IN_PLACE.keyOf(host.random().nextInt(settings.mix().keys()));
    if (host.random().nextDouble() >= writes) {
      return read(key, writes > 0);
    }
    return writesMade++ % 2 == 0 ? delete(key) : set(key);
  }

  private CompletableFuture<Void> read(Key key, boolean mayStore) {
    long start = host.now();
    return redis
        .get(key)
        .thenCompose(
            value -> {
              if (value != null) {
                host.record(
                    new Event.Served(
                        UNPROTECTED_NODE,
                        WorkloadKeys.name(key),
                        start,
                        host.now(),
                        ByteBuffer.wrap(value).getLong(),
                        Event.Via.ELSEWHERE,
                        Event.Link.CONNECTED,
                        start,
                        Event.NONE));
              } else if (mayStore) {
                return host.sleep(settings.mix().load()).thenCompose(loaded -> set(key));
              }
              return CompletableFuture.<Void>completedFuture(null);
            })
        .exceptionallyCompose(
            failure ->
                failure.getCause() instanceof StoreException
                    ? CompletableFuture.completedFuture(null)
                    : CompletableFuture.failedFuture(failure));
  }

  private CompletableFuture<Void> set(Key key) {
    long id = host.nextId();
    return write(id, key, () -> redis.set(key, IdCodec.bytesOf(id), settings.policy().ttl()));
  }

  private CompletableFuture<Void> delete(Key key) {
    long id = host.nextId();
    host.record(new Event.Deletion(id, WorkloadKeys.name(key)));
    return write(id, key, () -> redis.delete(key));
  }

  private CompletableFuture<Void> write(long id, Key key, Supplier<CompletableFuture<?>> command) {
    String name = WorkloadKeys.name(key);
    host.record(new Event.WriteBegan(id, UNPROTECTED_NODE, Event.Scope.KEY, name, host.now()));
    return command
        .get()
        .handle(
            (reply, failure) ->
                failure == null ? WriteOutcome.ACKNOWLEDGED : WriteOutcome.HELD_ON_NODE)
        .thenAccept(outcome -> host.record(new Event.WriteEnded(id, name, host.now(), outcome)));
  }
}
