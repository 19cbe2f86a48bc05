package io.github.stampede.internal.filter;

import java.util.Arrays;

/** A filter's bits on the heap, in Redis's order: the first is the high bit of the first byte. */
final class Bitmap {
  private final FilterSize geometry;
  private final byte[] bytes;

  Bitmap(FilterSize geometry) {
    this.geometry = geometry;
    this.bytes = new byte[geometry.bytes()];
  }

  int length() {
    return bytes.length;
  }

  void add(KeyHashes probe) {
    for (int position : probe.positions(geometry)) {
      bytes[position / Byte.SIZE] |= mask(position);
    }
  }

  boolean mightContain(KeyHashes probe) {
    return Arrays.stream(probe.positions(geometry))
        .allMatch(position -> (bytes[position / Byte.SIZE] & mask(position)) != 0);
  }

  byte[] chunk(int offset, int longest) {
    return Arrays.copyOfRange(bytes, offset, Math.min(bytes.length, offset + longest));
  }

  void merge(int offset, byte[] chunk) {
    for (int i = 0; i < chunk.length; i++) {
      bytes[offset + i] |= chunk[i];
    }
  }

  private static byte mask(int position) {
    return (byte) (0x80 >>> (position % Byte.SIZE));
  }
}
