package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Key;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** What an application without Stampede does with the key of a value. */
public interface PlainCommands {
  /** Answers null if there is no value. */
  CompletableFuture<byte[]> get(Key key);

  CompletableFuture<?> set(Key key, byte[] value, Duration ttl);

  CompletableFuture<?> delete(Key key);
}
