package io.github.stampede.internal.store.filter;

import java.util.Arrays;

/** A filter's bits on the heap, in Redis's order: the first is the high bit of the first byte. */
public final class Bitmap {
  private final FilterSize size;
  private final byte[] bytes;

  public Bitmap(FilterSize size) {
    this.size = size;
    this.bytes = new byte[size.bytes()];
  }

  public int length() {
    return bytes.length;
  }

  public void add(KeyHashes hashes) {
    for (int position : hashes.positions(size)) {
      bytes[position / Byte.SIZE] |= mask(position);
    }
  }

  public boolean mightContain(KeyHashes hashes) {
    return Arrays.stream(hashes.positions(size))
        .allMatch(position -> (bytes[position / Byte.SIZE] & mask(position)) != 0);
  }

  public byte[] chunk(int offset, int longest) {
    return Arrays.copyOfRange(bytes, offset, Math.min(bytes.length, offset + longest));
  }

  public void merge(int offset, byte[] chunk) {
    for (int i = 0; i < chunk.length; i++) {
      bytes[offset + i] |= chunk[i];
    }
  }

  private static byte mask(int position) {
    return (byte) (0x80 >>> (position % Byte.SIZE));
  }
}
