package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;

/**
 * The frame around a body: a kind byte, the body, and a CRC-32C of both. A compressed body is its
 * original length and then an LZ4 block, and has its kind in lower case.
 */
final class Envelope {
  /** The serializer that wrote a body. */
  enum Kind {
    JSON('J'),
    JDK('S'),
    CUSTOM('C');

    private final byte plain;
    private final byte compressed;

    Kind(char letter) {
      plain = (byte) letter;
      compressed = (byte) Character.toLowerCase(letter);
    }
  }

  private static final int OVERHEAD = 1 + Integer.BYTES;
  private static final int COMPRESS_FROM = 256;
  private static final int LZ4_MAX_RATIO = 255;
  private static final int REDIS_MAX_STRING = 512 << 20;

  // The pure Java implementation needs neither a native library nor sun.misc.Unsafe.
  private static final LZ4Compressor COMPRESSOR = LZ4Factory.safeInstance().fastCompressor();
  private static final LZ4SafeDecompressor DECOMPRESSOR =
      LZ4Factory.safeInstance().safeDecompressor();

  private final Kind kind;
  private final int maxSize;

  Envelope(Kind kind, long maxSize) {
    if (maxSize <= 0) {
      throw new IllegalArgumentException(
          "stampede.max-value-size must be positive, but is " + maxSize);
    }
    this.kind = kind;
    this.maxSize = (int) Math.min(maxSize, REDIS_MAX_STRING);
  }

  /** The largest body, before compression. */
  int maxSize() {
    return maxSize;
  }

  byte[] seal(byte[] body) {
    if (body.length > maxSize) {
      throw Refusal.tooLarge(maxSize);
    }
    if (body.length >= COMPRESS_FROM) {
      byte[] block = COMPRESSOR.compress(body);
      if (Integer.BYTES + block.length <= body.length - body.length / 8) {
        ByteBuffer payload = ByteBuffer.allocate(OVERHEAD + Integer.BYTES + block.length);
        return withChecksum(payload.put(kind.compressed).putInt(body.length).put(block));
      }
    }
    return withChecksum(ByteBuffer.allocate(OVERHEAD + body.length).put(kind.plain).put(body));
  }

  Codec.Decoded open(byte[] bytes, int offset, int length, Format format) {
    if (length < OVERHEAD || (bytes[offset] != kind.plain && bytes[offset] != kind.compressed)) {
      throw new UnreadableException("The payload is not of the kind " + kind);
    }
    ByteBuffer payload = ByteBuffer.wrap(bytes);
    int checked = length - Integer.BYTES;
    if (payload.getInt(offset + checked) != checksum(bytes, offset, checked)) {
      throw new UnreadableException("The payload is damaged");
    }
    int stored = length - OVERHEAD;
    if (bytes[offset] == kind.plain) {
      requireSize(stored, maxSize);
      return format.read(bytes, offset + 1, stored);
    }
    int size = payload.getInt(offset + 1);
    int block = stored - Integer.BYTES;
    requireSize(size, Math.min(maxSize, (long) block * LZ4_MAX_RATIO));
    byte[] body = new byte[size];
    if (DECOMPRESSOR.decompress(bytes, offset + 1 + Integer.BYTES, block, body, 0, size) != size) {
      throw new UnreadableException("The compressed body is shorter than it claims");
    }
    return format.read(body, 0, size);
  }

  private static void requireSize(int size, long limit) {
    if (size < 0 || size > limit) {
      throw new UnreadableException(
          "The body claims " + size + " bytes, over the limit of " + limit);
    }
  }

  @SuppressWarnings("ByteBufferBackingArray") // Both callers allocate the buffer.
  private static byte[] withChecksum(ByteBuffer payload) {
    return payload.putInt(checksum(payload.array(), 0, payload.position())).array();
  }

  private static int checksum(byte[] bytes, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
