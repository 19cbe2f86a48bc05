package io.github.stampede.internal.store.filter;

import io.github.stampede.internal.core.Key;
import java.nio.ByteBuffer;

/**
 * A key's two hashes, from which its bits follow in a filter of any size. Each has 48 bits, so that
 * Lua's floating-point numbers hold it exactly.
 */
public record KeyHashes(long start, long step) {
  private static final int SPARE_BITS = 16;

  public static KeyHashes of(Key key) {
    ByteBuffer digest = ByteBuffer.wrap(Key.sha256(key.text()));
    return new KeyHashes(digest.getLong() >>> SPARE_BITS, digest.getLong() >>> SPARE_BITS);
  }

  /** Enhanced double hashing. The scripts compute the same positions. */
  int[] positions(FilterSize size) {
    int[] positions = new int[size.hashes()];
    long at = start % size.bits();
    long stride = step % size.bits();
    for (int i = 0; i < positions.length; i++) {
      positions[i] = (int) at;
      at = (at + stride) % size.bits();
      stride = (stride + i + 1) % size.bits();
    }
    return positions;
  }
}
