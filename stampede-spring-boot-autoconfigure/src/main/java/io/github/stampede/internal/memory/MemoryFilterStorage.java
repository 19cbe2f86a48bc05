package io.github.stampede.internal.memory;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.stampede.internal.store.filter.Bitmap;
import io.github.stampede.internal.store.filter.FilterSize;
import io.github.stampede.internal.store.filter.FilterStorage;
import io.github.stampede.internal.store.filter.KeyHashes;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A filter in this process, for the in-memory store. It ends with the process, so nothing lapses.
 */
final class MemoryFilterStorage implements FilterStorage {
  private @Nullable Bitmap bitmap;
  private int filled;
  private long builds;
  private long keeper;

  @Override
  public synchronized CompletableFuture<Boolean> mightContain(KeyHashes hashes) {
    return completedFuture(bitmap == null || !isFinished() || bitmap.mightContain(hashes));
  }

  @Override
  public synchronized CompletableFuture<Boolean> add(KeyHashes hashes) {
    if (bitmap != null) {
      bitmap.add(hashes);
    }
    return completedFuture(true);
  }

  @Override
  public synchronized CompletableFuture<Boolean> drop() {
    bitmap = null;
    return completedFuture(true);
  }

  @Override
  public synchronized CompletableFuture<Duty> tend(long candidate) {
    if (keeper != 0 && keeper != candidate) {
      return completedFuture(Duty.NONE);
    }
    keeper = candidate;
    return completedFuture(isFinished() ? Duty.KEEP : Duty.BUILD);
  }

  @Override
  public synchronized CompletableFuture<Boolean> resign(long leaving) {
    if (keeper == leaving) {
      keeper = 0;
    }
    return completedFuture(true);
  }

  @Override
  public synchronized CompletableFuture<Optional<String>> begin(long builder, FilterSize size) {
    if (keeper != builder) {
      return completedFuture(Optional.empty());
    }
    bitmap = new Bitmap(size);
    filled = 0;
    return completedFuture(Optional.of(Long.toString(++builds)));
  }

  @Override
  public synchronized CompletableFuture<Boolean> fill(String build, int offset, byte[] chunk) {
    if (bitmap == null || !build.equals(Long.toString(builds)) || offset > filled) {
      return completedFuture(false);
    }
    bitmap.merge(offset, chunk);
    filled = Math.max(filled, offset + chunk.length);
    return completedFuture(true);
  }

  private boolean isFinished() {
    return bitmap != null && filled == bitmap.length();
  }
}
