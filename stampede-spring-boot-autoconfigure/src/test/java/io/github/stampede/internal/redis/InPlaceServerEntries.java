package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.springframework.data.redis.util.ByteUtils;

/**
 * A twin of {@link InPlaceEntries} on an {@link InPlaceServer}, with the real {@link InPlaceRead}.
 * It has no time-to-idle.
 */
public final class InPlaceServerEntries implements EntryStore {
  private static final byte[] NONE = new byte[0];

  /** A node's way to the server. */
  public interface Wire {
    /** Sends a command that runs {@code tooLate} instead if it arrives after its timeout. */
    <T> CompletableFuture<T> send(
        String name, Object about, Supplier<T> command, Supplier<T> tooLate);
  }

  private final InPlaceServer server;
  private final Wire wire;
  private final Clock clock;
  private final LongSupplier clockOffset;
  private final Set<String> readWithExpiry = new HashSet<>();

  /**
   * Makes one node's entries.
   *
   * @param clockOffset how far the node takes its clock to be ahead of the server's
   */
  public InPlaceServerEntries(
      InPlaceServer server, Wire wire, Clock clock, LongSupplier clockOffset) {
    this.server = server;
    this.wire = wire;
    this.clock = clock;
    this.clockOffset = clockOffset;
  }

  public void readWithExpiry(String cache) {
    readWithExpiry.add(cache);
  }

  @Override
  public CompletableFuture<StoredEntry> get(Key key) {
    long askedAt = clock.nanos();
    boolean withExpiry = readWithExpiry.contains(TenantScope.nameOf(key.cache()));
    return send("get", key, () -> server.read(key))
        .thenApply(
            reply ->
                new InPlaceRead(
                    reply.value(),
                    new RawEntry(
                        reply.metadata().bytes(),
                        reply.metadata().epoch() + clockOffset.getAsLong()),
                    askedAt,
                    clock.nanos(),
                    withExpiry ? reply.leftMillis() : 0,
                    false))
        .thenCompose(
            read ->
                read.mayHaveStaleCopy()
                    ? send("get stale copy", key, () -> server.staleCopy(key))
                        .thenApply(read::stale)
                    : CompletableFuture.completedFuture(read.entry()));
  }

  @Override
  public CompletableFuture<Optional<Receipt>> fill(
      Key key, LoadGrant grant, StoredValue value, Duration lifetime, List<byte[]> keep) {
    InPlaceServer.Write write = writeOf(value, lifetime);
    return send("fill", key, () -> server.fill(key, grant, write))
        .thenApply(written -> written.map(time -> receiptOf(write, time)));
  }

  @Override
  public CompletableFuture<OptionalInt> put(
      Key key, StoredValue value, Duration lifetime, byte[] version) {
    InPlaceServer.Write write = writeOf(value, lifetime);
    return wire.send("put", key, () -> server.put(key, write, version), () -> server.evict(key))
        .thenApply(written -> written ? OptionalInt.of(write.value().length) : OptionalInt.empty());
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    return send("remove record", key, () -> server.removeValue(key, grant));
  }

  private <T> CompletableFuture<T> send(String name, Key key, Supplier<T> command) {
    return wire.send(name, key, command, command);
  }

  private static InPlaceServer.Write writeOf(StoredValue stored, Duration lifetime) {
    byte[] value =
        stored.payload() == null ? InPlaceRead.NULL_VALUE : ByteUtils.getBytes(stored.payload());
    long ttl = stored.ttlMillis();
    boolean hasMetadata =
        (ttl > 0 && stored.loadNanos() > 0)
            || lifetime.toMillis() > ttl
            || !stored.tags().isEmpty();
    return new InPlaceServer.Write(
        value,
        ttl,
        hasMetadata
            ? StoredRecord.draft(
                ttl, stored.loadNanos(), Codec.UNTYPED, stored.tags(), InPlaceRead.digestOf(value))
            : NONE,
        (lifetime.isZero() ? Duration.ofDays(30) : lifetime).toMillis());
  }

  private static Receipt receiptOf(InPlaceServer.Write write, long time) {
    byte[] digest = InPlaceRead.digestOf(write.value());
    byte[] head = write.draft().length == 0 ? NONE : EntryBytes.stampOf(time, write.draft());
    return new Receipt(ByteUtils.concat(digest, head), digest, write.value().length);
  }
}
