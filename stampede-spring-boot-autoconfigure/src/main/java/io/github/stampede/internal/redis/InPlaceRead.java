package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.ValueExpiry;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.data.redis.util.ByteUtils;

/**
 * A value and its metadata as they were read, and the entry that they amount to.
 *
 * @param leftMillis how long the value has left; zero if it does not expire or that was not asked
 * @param idles whether each read extends the value's life
 */
record InPlaceRead(
    byte @Nullable [] value,
    RawEntry metadata,
    long askedAt,
    long repliedAt,
    long leftMillis,
    boolean idles) {
  /** How a {@code RedisCache} stores null, whatever its serializer. */
  static final byte[] NULL_VALUE =
      Objects.requireNonNull(RedisSerializer.java().serialize(NullValue.INSTANCE));

  private static final StoredEntry ABSENT = new StoredEntry(new byte[0], List.of());

  /** The SHA-1 in hex, which is the one digest that a script can compute. */
  static byte[] digestOf(byte[] value) {
    try {
      return Resp.bytes(HexFormat.of().formatHex(MessageDigest.getInstance("SHA-1").digest(value)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM must provide SHA-1", e);
    }
  }

  /** A value that is gone before its time was deleted, and its stale copy must not stand in. */
  boolean mayHaveStaleCopy() {
    if (value != null) {
      return false;
    }
    List<StoredRecord> records = EntryBytes.parse(metadata.bytes()).records();
    return !records.isEmpty() && hasExpired(records.get(0));
  }

  StoredEntry entry() {
    if (value == null) {
      return ABSENT;
    }
    byte[] digest = digestOf(value);
    EntryBytes parsed = EntryBytes.parse(metadata.bytes());
    StoredRecord record = recordOf(parsed, digest);
    StoredEntry.Item item =
        record != null
                && ((!idles && !hasExpired(record)) || ValueExpiry.isIn(record.tags().keySet()))
            ? timed(value, digest, record)
            : item(
                value, digest, askedAt, leftMillis, 0, record == null ? Map.of() : record.tags());
    return new StoredEntry(ByteUtils.concat(digest, parsed.stamp()), List.of(item));
  }

  StoredEntry stale(byte @Nullable [] copy) {
    if (copy == null) {
      return ABSENT;
    }
    byte[] digest = digestOf(copy);
    StoredRecord record = recordOf(EntryBytes.parse(metadata.bytes()), digest);
    return record == null
        ? ABSENT
        : new StoredEntry(ABSENT.version(), List.of(timed(copy, digest, record)));
  }

  /** The metadata, unless other code has written another value since. */
  private static @Nullable StoredRecord recordOf(EntryBytes metadata, byte[] digest) {
    StoredRecord record = metadata.records().isEmpty() ? null : metadata.records().get(0);
    return record != null
            && Arrays.equals(
                digest, 0, digest.length, record.bytes(), record.payloadStart(), record.end())
        ? record
        : null;
  }

  private boolean hasExpired(StoredRecord record) {
    return record.ttlMillis() > 0
        && TimeUnit.NANOSECONDS.toMillis(repliedAt - metadata.localTime(record.writtenAt()))
            >= record.ttlMillis() - 1;
  }

  private StoredEntry.Item timed(byte[] bytes, byte[] digest, StoredRecord record) {
    return item(
        bytes,
        digest,
        metadata.localTime(record.writtenAt()),
        record.ttlMillis(),
        record.loadNanos(),
        record.tags());
  }

  private static StoredEntry.Item item(
      byte[] bytes,
      byte[] digest,
      long writtenAt,
      long ttlMillis,
      long loadNanos,
      Map<String, Long> tags) {
    ByteBuffer payload = Arrays.equals(bytes, NULL_VALUE) ? null : ByteBuffer.wrap(bytes);
    return new StoredEntry.Item(
        digest,
        writtenAt,
        bytes.length,
        new StoredValue(payload, ttlMillis, loadNanos, Codec.UNTYPED, tags));
  }
}
