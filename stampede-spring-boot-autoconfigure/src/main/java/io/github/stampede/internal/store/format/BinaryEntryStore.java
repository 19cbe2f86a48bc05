package io.github.stampede.internal.store.format;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.RawEntries;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Keeps values in version 1 of the format that docs/format.md describes. */
public final class BinaryEntryStore implements EntryStore {
  private final RawEntries raw;

  public BinaryEntryStore(RawEntries raw) {
    this.raw = raw;
  }

  @Override
  public CompletableFuture<StoredEntry> get(Key key) {
    return raw.get(key).thenApply(entry -> parse(entry, key));
  }

  @Override
  public CompletableFuture<Optional<Receipt>> fill(
      Key key, LoadGrant grant, StoredValue value, Duration lifetime, List<byte[]> keep) {
    byte[] draft = draftOf(value);
    return raw.fill(
            key,
            grant,
            new EntryWrite(
                draft, lifetime, keep.stream().limit(EntryBytes.MAX_RECORDS - 1).toList()))
        .thenApply(
            writtenAt -> {
              if (writtenAt.isEmpty()) {
                return Optional.empty();
              }
              byte[] stamp = EntryBytes.stampOf(writtenAt.getAsLong(), draft);
              return Optional.of(
                  new Receipt(stamp, Arrays.copyOfRange(stamp, 1, stamp.length), draft.length));
            });
  }

  @Override
  public CompletableFuture<OptionalInt> put(
      Key key, StoredValue value, Duration lifetime, byte @Nullable [] version) {
    byte[] draft = draftOf(value);
    return raw.put(key, new EntryWrite(draft, lifetime, List.of()), version)
        .thenApply(written -> written ? OptionalInt.of(draft.length) : OptionalInt.empty());
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    return raw.removeRecord(key, grant, id);
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Key key, byte[] version, List<StoredEntry.Item> records, Duration lifetime) {
    ByteArrayOutputStream entry = new ByteArrayOutputStream();
    entry.write(EntryBytes.VERSION);
    for (StoredEntry.Item record : records) {
      entry.write(record.id(), 0, StoredRecord.TIME_LENGTH);
      entry.writeBytes(draftOf(record.value()));
    }
    return raw.replace(key, version, records.isEmpty() ? null : entry.toByteArray(), lifetime);
  }

  private static byte[] draftOf(StoredValue value) {
    ByteBuffer buffer = value.payload();
    byte[] payload = null;
    if (buffer != null) {
      payload = new byte[buffer.remaining()];
      buffer.get(buffer.position(), payload);
    }
    return StoredRecord.draft(
        value.ttlMillis(),
        value.loadNanos(),
        value.shape(),
        renamed(value.tags(), RouteScope::strip),
        payload);
  }

  /** The records of an entry's bytes. */
  public static StoredEntry parse(RawEntry reading, Key key) {
    EntryBytes entry = EntryBytes.parse(reading.bytes());
    List<StoredEntry.Item> records = new ArrayList<>(entry.records().size());
    for (StoredRecord record : entry.records()) {
      ByteBuffer payload =
          record.isNull()
              ? null
              : ByteBuffer.wrap(record.bytes(), record.payloadStart(), record.payloadLength());
      records.add(
          new StoredEntry.Item(
              record.id(),
              reading.localTime(record.writtenAt()),
              record.end() - record.start(),
              new StoredValue(
                  payload,
                  record.ttlMillis(),
                  record.loadNanos(),
                  record.shape(),
                  onRouteOf(key, record.tags()))));
    }
    return new StoredEntry(entry.stamp(), records);
  }

  private static Map<String, Long> onRouteOf(Key key, Map<String, Long> tags) {
    String route = tags.isEmpty() ? RouteScope.DEFAULT : RouteScope.routeOf(key.cache());
    return route.isEmpty() ? tags : renamed(tags, tag -> RouteScope.of(tag, route));
  }

  private static Map<String, Long> renamed(Map<String, Long> tags, UnaryOperator<String> name) {
    if (tags.isEmpty()) {
      return tags;
    }
    Map<String, Long> renamed = new LinkedHashMap<>();
    tags.forEach((tag, token) -> renamed.put(name.apply(tag), token));
    return renamed;
  }
}
