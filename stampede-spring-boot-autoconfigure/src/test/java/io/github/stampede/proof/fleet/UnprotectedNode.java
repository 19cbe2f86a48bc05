package io.github.stampede.proof.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.PlainCommands;
import io.github.stampede.proof.workload.UnprotectedClient;
import io.github.stampede.proof.workload.WorkloadKeys;
import io.github.stampede.testbed.RedisNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** A node without Stampede: a thread of the test, which sends plain commands straight to Redis. */
final class UnprotectedNode implements PlainCommands, AutoCloseable {
  private static final long PAUSE = Duration.ofMillis(20).toNanos();
  private static final double WRITES = 0.05;

  private final RedisNode redis;
  private final EventFile journal;
  private final CompletableFuture<Void> work;
  private volatile boolean stopping;

  UnprotectedNode(RedisNode redis, Path directory) throws IOException {
    this.redis = redis;
    this.journal = new EventFile(directory, "unprotected");
    this.work = CompletableFuture.runAsync(this::run, task -> new Thread(task).start());
  }

  private void run() {
    RealHost host = new RealHost(Event.UNPROTECTED_NODE, journal);
    UnprotectedClient client =
        new UnprotectedClient(
            host, this, FleetSettings.of(Layout.IN_PLACE, Event.UNPROTECTED_NODE));
    while (!stopping) {
      host.sleep(PAUSE);
      client.act(WRITES).join();
    }
  }

  @Override
  public CompletableFuture<byte[]> get(Key key) {
    return send(bytes("GET"), nameOf(key)).thenApply(byte[].class::cast);
  }

  @Override
  public CompletableFuture<?> set(Key key, byte[] value, Duration ttl) {
    return send(
        bytes("SET"), nameOf(key), value, bytes("PX"), bytes(Long.toString(ttl.toMillis())));
  }

  @Override
  public CompletableFuture<?> delete(Key key) {
    return send(bytes("DEL"), nameOf(key));
  }

  /** It waits out a frozen Redis, so a command fails only if Redis is gone and never runs late. */
  private CompletableFuture<Object> send(byte[]... command) {
    try {
      return CompletableFuture.completedFuture(redis.callBinary(command));
    } catch (UncheckedIOException e) {
      return CompletableFuture.failedFuture(new StoreException("Redis is gone", e));
    }
  }

  private static byte[] nameOf(Key key) {
    return bytes(WorkloadKeys.cacheOf(key) + "::" + key.text());
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  @Override
  public void close() throws IOException {
    stopping = true;
    try (journal) {
      work.join();
    }
  }
}
