package io.github.stampede.internal.store.format;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is stored under one key: a version byte, then up to {@link #MAX_RECORDS} records, newest
 * first. There is more than one only while readers of different shapes share the key.
 *
 * @param stamp the entry's first bytes, which every write changes; empty if there is no entry
 * @param records none if the bytes are absent, damaged, or of another format
 */
public record EntryBytes(byte[] stamp, List<StoredRecord> records) {
  public static final byte VERSION = 1;
  public static final int MAX_RECORDS = 4;
  public static final int STAMP_LENGTH = 1 + StoredRecord.ID_LENGTH;
  public static final EntryBytes ABSENT = new EntryBytes(new byte[0], List.of());

  /** Reads any bytes without failing, in time and memory bounded by their length. */
  public static EntryBytes parse(byte @Nullable [] bytes) {
    if (bytes == null || bytes.length == 0) {
      return ABSENT;
    }
    byte[] stamp = Arrays.copyOf(bytes, Math.min(bytes.length, STAMP_LENGTH));
    List<StoredRecord> records = new ArrayList<>(1);
    int offset = 1;
    while (bytes[0] == VERSION && offset < bytes.length && records.size() < MAX_RECORDS) {
      StoredRecord record = StoredRecord.parse(bytes, offset);
      if (record == null) {
        break;
      }
      records.add(record);
      offset = record.end();
    }
    return new EntryBytes(stamp, records);
  }

  /** The stamp of the entry that a store made of a draft at that time. */
  public static byte[] stampOf(long writtenAt, byte[] draft) {
    return assemble(writtenAt, Arrays.copyOf(draft, Integer.BYTES), List.of());
  }

  /**
   * The entry that a store makes of a {@linkplain StoredRecord#draft draft} and the records kept.
   */
  public static byte[] assemble(long writtenAt, byte[] draft, List<StoredRecord> kept) {
    int length = 1 + StoredRecord.TIME_LENGTH + draft.length;
    for (StoredRecord record : kept) {
      length += record.end() - record.start();
    }
    ByteBuffer out = ByteBuffer.allocate(length).put(VERSION);
    out.putShort((short) (writtenAt >>> 32)).putInt((int) writtenAt).put(draft);
    for (StoredRecord record : kept) {
      out.put(record.bytes(), record.start(), record.end() - record.start());
    }
    return out.array();
  }

  /** The entry that holds these records. */
  public static byte[] assemble(List<StoredRecord> records) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(VERSION);
    records.forEach(
        record -> out.write(record.bytes(), record.start(), record.end() - record.start()));
    return out.toByteArray();
  }
}
