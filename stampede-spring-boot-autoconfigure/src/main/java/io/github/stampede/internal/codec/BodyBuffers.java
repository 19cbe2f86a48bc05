package io.github.stampede.internal.codec;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Lends arrays to expand small bodies into, without which a hit of a 1 KB value allocates 12% more.
 * A thread-local would not serve virtual threads, which seldom live for a second hit.
 */
final class BodyBuffers {
  private static final int SIZE = 16 << 10;
  private static final int SLOTS = 16;

  /** Keeps slots in different cache lines. */
  private static final int SPACING = 16;

  private static final AtomicReferenceArray<byte @Nullable []> IDLE =
      new AtomicReferenceArray<>(SLOTS * SPACING);

  static {
    for (int slot = 0; slot < SLOTS; slot++) {
      IDLE.set(slot * SPACING, new byte[SIZE]);
    }
  }

  private BodyBuffers() {}

  /** An array of at least that size, with any contents, that no other caller has. */
  static byte[] take(int size) {
    byte[] idle = size <= SIZE ? IDLE.getAndSet(slot(), null) : null;
    return idle != null ? idle : new byte[size];
  }

  /** For the thread that took the array, once nothing refers to it. */
  static void giveBack(byte[] buffer) {
    if (buffer.length == SIZE) {
      IDLE.lazySet(slot(), buffer);
    }
  }

  private static int slot() {
    return (System.identityHashCode(Thread.currentThread()) & (SLOTS - 1)) * SPACING;
  }
}
