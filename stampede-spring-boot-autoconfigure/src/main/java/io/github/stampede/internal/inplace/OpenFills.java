package io.github.stampede.internal.inplace;

import io.github.stampede.internal.core.Key;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** The loads on this node that are going to put their value, so that an eviction can stop them. */
final class OpenFills {
  /** A put that takes longer is undone by the load itself. */
  private static final long LONGEST_WAIT_MILLIS = 1000;

  private final Map<Key, List<OpenFill>> open = new ConcurrentHashMap<>();

  OpenFill open(Key key) {
    OpenFill fill = new OpenFill(key);
    open.merge(
        key, List.of(fill), (others, own) -> Stream.concat(others.stream(), own.stream()).toList());
    return fill;
  }

  boolean isEmpty() {
    return open.isEmpty();
  }

  /** Stops the fills of a key, and says whether there were any. */
  boolean cancel(Key key) {
    List<OpenFill> fills = open.getOrDefault(key, List.of());
    fills.forEach(OpenFill::cancel);
    return !fills.isEmpty();
  }

  /** Stops the fills of a cache, and gives their keys. */
  List<Key> cancelAll(String cache) {
    return open.keySet().stream().filter(key -> key.cache().equals(cache) && cancel(key)).toList();
  }

  /** One load's permission to put its value, which an eviction takes away. */
  final class OpenFill implements AutoCloseable {
    private final Key key;
    private final Lock writing = new ReentrantLock();
    private volatile boolean cancelled;

    private OpenFill(Key key) {
      this.key = key;
    }

    /**
     * Puts unless there was an eviction, and takes the value back if one comes meanwhile.
     *
     * @param fenceHolds whether no other node has evicted the key
     * @return whether the value stays
     */
    boolean write(BooleanSupplier fenceHolds, Runnable put, Runnable evict) {
      if (!fenceHolds.getAsBoolean()) {
        return false;
      }
      writing.lock();
      try {
        if (cancelled) {
          return false;
        }
        put.run();
        return keepOrEvict(fenceHolds, evict);
      } finally {
        writing.unlock();
      }
    }

    /** For a value that has been put: takes it back if there was an eviction. */
    boolean keepOrEvict(BooleanSupplier fenceHolds, Runnable evict) {
      boolean stays = fenceHolds.getAsBoolean() && !cancelled;
      if (!stays) {
        evict.run();
      }
      return stays;
    }

    /** Waits for a put that is under way, so that the caller's own write comes after it. */
    private void cancel() {
      cancelled = true;
      try {
        if (writing.tryLock(LONGEST_WAIT_MILLIS, TimeUnit.MILLISECONDS)) {
          writing.unlock();
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }

    @Override
    public void close() {
      open.computeIfPresent(
          key,
          (same, fills) -> {
            List<OpenFill> left = fills.stream().filter(fill -> !fill.equals(this)).toList();
            return left.isEmpty() ? null : left;
          });
    }
  }
}
