package io.github.stampede.internal.filter;

import io.github.stampede.internal.core.Key;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/**
 * A key's two hashes, from which its bits follow in a filter of any size. Each has 48 bits, so that
 * Lua's floating-point numbers hold it exactly.
 */
record KeyHashes(long start, long step) {
  private static final int SPARE_BITS = 16;

  static KeyHashes of(Key key) {
    ByteBuffer units = ByteBuffer.allocate(key.text().length() * Character.BYTES);
    units.asCharBuffer().put(key.text());
    try {
      ByteBuffer digest =
          ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(units.array()));
      return new KeyHashes(digest.getLong() >>> SPARE_BITS, digest.getLong() >>> SPARE_BITS);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM must provide SHA-256", e);
    }
  }

  /** Enhanced double hashing. The scripts compute the same positions. */
  int[] positions(FilterSize geometry) {
    int[] positions = new int[geometry.hashes()];
    long at = start % geometry.bits();
    long stride = step % geometry.bits();
    for (int i = 0; i < positions.length; i++) {
      positions[i] = (int) at;
      at = (at + stride) % geometry.bits();
      stride = (stride + i + 1) % geometry.bits();
    }
    return positions;
  }
}
