package io.github.stampede.internal.store.format;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One value inside an entry, as a view of the entry's bytes. All numbers are big-endian.
 *
 * <pre>
 * offset size
 *      0    6  when it was written, in milliseconds on the store's clock
 *      6    4  CRC-32C of all that follows in the record
 *     10    4  length of the body
 *     14    5  TTL in milliseconds, 0 for no expiry
 *     19    2  load time in nanoseconds, as the upper half of a float
 *     21    4  shape: a hash of the declared type, 0 for none
 *     25    1  flags: 1 null value, 2 tagged
 *     26       body: the tags if tagged, then the payload
 *
 * tags: a 1-byte count, then for each an 8-byte token, a 2-byte length and that many UTF-8 bytes
 * </pre>
 *
 * @param tags each tag with the token that it had when the value was known to be current
 */
public record StoredRecord(
    byte[] bytes,
    int start,
    int payloadStart,
    int end,
    long writtenAt,
    long ttlMillis,
    long loadNanos,
    int shape,
    boolean isNull,
    Map<String, Long> tags) {

  /** The store writes these first bytes, and a draft is all the rest. */
  public static final int TIME_LENGTH = 6;

  /** The time and the checksum together tell a record from any other. */
  public static final int ID_LENGTH = TIME_LENGTH + Integer.BYTES;

  public static final int HEADER_LENGTH = 26;

  private static final int NULL_VALUE = 1;
  private static final int TAGGED = 2;

  /** Encodes a record without its time. A null payload stands for a null value. */
  public static byte[] draft(
      long ttlMillis,
      long loadNanos,
      int shape,
      Map<String, Long> tags,
      byte @Nullable [] payload) {
    byte[] tagBytes = encodeTags(tags);
    int bodyLength = tagBytes.length + (payload == null ? 0 : payload.length);
    ByteBuffer out = ByteBuffer.allocate(HEADER_LENGTH - TIME_LENGTH + bodyLength);
    out.putInt(0).putInt(bodyLength);
    out.put((byte) (ttlMillis >>> 32)).putInt((int) ttlMillis);
    out.putShort((short) (Float.floatToIntBits((float) loadNanos) >>> 16)).putInt(shape);
    out.put((byte) ((payload == null ? NULL_VALUE : 0) | (tags.isEmpty() ? 0 : TAGGED)))
        .put(tagBytes);
    if (payload != null) {
      out.put(payload);
    }
    return out.putInt(0, checksum(out.array(), Integer.BYTES, out.capacity())).array();
  }

  static @Nullable StoredRecord parse(byte[] bytes, int start) {
    if (bytes.length - start < HEADER_LENGTH) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(bytes).position(start);
    long writtenAt =
        (long) Short.toUnsignedInt(in.getShort()) << 32 | Integer.toUnsignedLong(in.getInt());
    int checksum = in.getInt();
    int bodyLength = in.getInt();
    if (bodyLength < 0 || bodyLength > bytes.length - start - HEADER_LENGTH) {
      return null;
    }
    int end = start + HEADER_LENGTH + bodyLength;
    if (checksum != checksum(bytes, start + ID_LENGTH, end)) {
      return null;
    }
    long ttlMillis =
        (long) Byte.toUnsignedInt(in.get()) << 32 | Integer.toUnsignedLong(in.getInt());
    long loadNanos = Math.max(0, (long) Float.intBitsToFloat(in.getShort() << 16));
    int shape = in.getInt();
    int flags = in.get();
    if ((flags & ~(NULL_VALUE | TAGGED)) != 0) {
      return null;
    }
    try {
      Map<String, Long> tags = (flags & TAGGED) == 0 ? Map.of() : parseTags(bytes, in.limit(end));
      return new StoredRecord(
          bytes,
          start,
          in.position(),
          end,
          writtenAt,
          ttlMillis,
          loadNanos,
          shape,
          (flags & NULL_VALUE) != 0,
          tags);
    } catch (BufferUnderflowException truncated) {
      return null;
    }
  }

  /** The bytes by which a store finds this record in its entry. */
  public byte[] id() {
    return Arrays.copyOfRange(bytes, start, start + ID_LENGTH);
  }

  public int payloadLength() {
    return end - payloadStart;
  }

  private static byte[] encodeTags(Map<String, Long> tags) {
    if (tags.isEmpty()) {
      return new byte[0];
    }
    int most =
        1
            + tags.keySet().stream()
                .mapToInt(tag -> Long.BYTES + Short.BYTES + 3 * tag.length())
                .sum();
    ByteBuffer out = ByteBuffer.allocate(most).put((byte) tags.size());
    tags.forEach(
        (tag, token) -> {
          byte[] name = tag.getBytes(StandardCharsets.UTF_8);
          out.putLong(token).putShort((short) name.length).put(name);
        });
    return Arrays.copyOf(out.array(), out.position());
  }

  private static Map<String, Long> parseTags(byte[] bytes, ByteBuffer in) {
    Map<String, Long> tags = new LinkedHashMap<>();
    for (int left = Byte.toUnsignedInt(in.get()); left > 0; left--) {
      long token = in.getLong();
      int length = Short.toUnsignedInt(in.getShort());
      if (length > in.remaining()) {
        throw new BufferUnderflowException();
      }
      tags.put(new String(bytes, in.position(), length, StandardCharsets.UTF_8), token);
      in.position(in.position() + length);
    }
    return tags;
  }

  private static int checksum(byte[] bytes, int from, int to) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, from, to - from);
    return (int) crc.getValue();
  }
}
