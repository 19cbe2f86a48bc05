package io.github.stampede.internal.codec;

import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;

/**
 * The frame around a body: a kind byte, the body, and a CRC-32C of both. A compressed body is its
 * original length and then a block, and a bit of its kind tells the {@link Compression}.
 */
final class Envelope {
  /** The serializer that wrote a body. */
  enum Kind {
    JSON('J'),
    JDK('S'),
    JACKSON('K'),
    CUSTOM('C');

    private final byte plain;

    Kind(char letter) {
      plain = (byte) letter;
    }
  }

  private static final List<Kind> KINDS = List.of(Kind.values());
  private static final List<Compression> COMPRESSIONS = List.of(Compression.values());
  private static final int OVERHEAD = 1 + Integer.BYTES;
  private static final int COMPRESS_FROM = 256;
  private static final int REDIS_MAX_STRING = 512 << 20;

  private final int maxSize;
  private final Compression compression;

  Envelope(long maxSize, Compression compression) {
    if (maxSize <= 0) {
      throw new IllegalArgumentException(
          "stampede.max-value-size must be positive, but is " + maxSize);
    }
    this.maxSize = (int) Math.min(maxSize, REDIS_MAX_STRING);
    this.compression = compression;
  }

  /** The largest body, before compression. */
  int maxSize() {
    return maxSize;
  }

  byte[] seal(Kind kind, byte[] body) {
    if (body.length > maxSize) {
      throw EncodingException.tooLarge(maxSize);
    }
    if (body.length >= COMPRESS_FROM) {
      byte[] block = compression.compress(body);
      if (Integer.BYTES + block.length <= body.length - body.length / 8) {
        ByteBuffer payload = ByteBuffer.allocate(OVERHEAD + Integer.BYTES + block.length);
        return withChecksum(
            payload.put(compression.mark(kind.plain)).putInt(body.length).put(block));
      }
    }
    return withChecksum(ByteBuffer.allocate(OVERHEAD + body.length).put(kind.plain).put(body));
  }

  /** Reads a payload of any kind that has a serializer, however it is compressed. */
  Codec.Decoded open(byte[] bytes, int offset, int length, Map<Kind, BodySerializer> serializers) {
    if (length >= OVERHEAD) {
      for (Kind kind : KINDS) {
        for (Compression used : COMPRESSIONS) {
          if (used.mark(kind.plain) == bytes[offset] && serializers.containsKey(kind)) {
            return open(bytes, offset, length, kind, used, serializers.get(kind));
          }
        }
      }
    }
    throw new UnreadableException("The payload is of no kind that this node reads");
  }

  private Codec.Decoded open(
      byte[] bytes,
      int offset,
      int length,
      Kind kind,
      Compression used,
      BodySerializer serializer) {
    ByteBuffer payload = ByteBuffer.wrap(bytes);
    int checked = length - Integer.BYTES;
    if (payload.getInt(offset + checked) != checksum(bytes, offset, checked)) {
      throw new UnreadableException("The payload is damaged");
    }
    int stored = length - OVERHEAD;
    if (used == Compression.NONE) {
      requireSize(stored, maxSize);
      return serializer.read(bytes, offset + 1, stored);
    }
    int size = payload.getInt(offset + 1);
    int block = stored - Integer.BYTES;
    requireSize(size, Math.min(maxSize, used.mostIn(block)));
    // The other serializers show the body to the application's code, which might keep it.
    boolean borrows = kind == Kind.JSON;
    byte[] body = borrows ? BodyBuffers.take(size) : new byte[size];
    try {
      if (used.expand(bytes, offset + 1 + Integer.BYTES, block, body) != size) {
        throw new UnreadableException("The compressed body is not as long as it claims");
      }
      Codec.Decoded decoded = serializer.read(body, 0, size);
      return new Codec.Decoded(decoded.value(), decoded.immutable(), size);
    } finally {
      if (borrows) {
        BodyBuffers.giveBack(body);
      }
    }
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
