package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * How a write ended. Once a caller has this, the write holds on this node, whatever the store said.
 *
 * @param applied an eviction found something, or a put's condition held
 * @param storeFailure why the store did not acknowledge it, in which case an eviction will be
 *     replayed
 */
public record WriteResult(boolean applied, @Nullable StoreException storeFailure) {
  public static final WriteResult NOTHING = new WriteResult(false, null);

  static CompletableFuture<WriteResult> all(List<CompletableFuture<WriteResult>> writes) {
    return Futures.all(writes)
        .thenApply(
            done -> writes.stream().map(CompletableFuture::join).reduce(NOTHING, WriteResult::and));
  }

  WriteResult and(WriteResult other) {
    return new WriteResult(
        applied || other.applied, storeFailure != null ? storeFailure : other.storeFailure);
  }
}
