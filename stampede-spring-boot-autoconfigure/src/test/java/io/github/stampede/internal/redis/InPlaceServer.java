package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.memory.MemoryServer;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.format.EntryBytes;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.springframework.data.redis.util.ByteUtils;

/**
 * A twin of the scripts in {@code inplace/}, for the simulation. It keeps the value, its metadata
 * and its stale copy, and leaves leases and notices to a {@link MemoryServer}. {@code
 * InPlaceContract} holds it to the scripts.
 */
public final class InPlaceServer {
  private static final long NEVER = Long.MAX_VALUE;
  private static final byte[] NONE = new byte[0];
  private static final EntryWrite NO_ENTRY = new EntryWrite(NONE, Duration.ofMillis(1), List.of());

  /** The four arguments of {@code writeValue}. */
  record Write(byte[] value, long ttlMillis, byte[] draft, long lifeMillis) {}

  /** The reply of {@code read.lua}, with the epoch on the server's own clock. */
  record Reading(byte[] value, RawEntry metadata, long leftMillis) {
    @Override
    public String toString() {
      return "%s, with metadata %s".formatted(hex(value), hex(metadata.bytes()));
    }

    private static String hex(byte[] bytes) {
      return bytes == null ? "nothing" : HexFormat.of().formatHex(bytes);
    }
  }

  private record Slot(byte[] bytes, long expiresAt) {}

  /** A fence of the memory server, with the value and the expiry that it was made for. */
  private record Fence(String name, String inner, byte[] digest, long expiresAt) {}

  private final MemoryServer server;
  private final Clock clock;
  private final long epoch;
  private final Map<Key, Slot> values = new HashMap<>();
  private final Map<Key, Slot> metadata = new HashMap<>();
  private final Map<Key, Slot> staleCopies = new HashMap<>();
  private final List<Map<Key, Slot>> spaces = List.of(values, metadata, staleCopies);
  private final Map<Key, Fence> fences = new HashMap<>();
  private long serial;

  public InPlaceServer(MemoryServer server, Clock clock) {
    this.server = server;
    this.clock = clock;
    this.epoch = clock.nanos();
  }

  /** A plain GET. */
  public byte[] get(Key key) {
    return bytesIn(values, key);
  }

  /** A plain SET, with zero for no expiry. */
  public void set(Key key, byte[] value, Duration ttl) {
    store(values, key, value, ttl.toMillis());
  }

  /** A plain DEL. */
  public boolean delete(Key key) {
    return get(key) != null && values.remove(key) != null;
  }

  public LeaseAnswer acquire(Key key, LeaseRequest claim) {
    if (differs(key, claim.seen())) {
      return new LeaseAnswer.Changed();
    }
    LeaseAnswer answer =
        server.acquire(key, new LeaseRequest(claim.token(), claim.lease(), claim.kind(), null));
    if (!(answer instanceof LoadGrant grant)) {
      return answer;
    }
    Fence fence = fences.get(key);
    if (fence == null || !fence.inner().equals(grant.fence()) || !isUntouched(key, fence)) {
      Slot value = live(values, key);
      fence =
          new Fence(
              "fence " + ++serial,
              grant.fence(),
              digestOf(key),
              value == null ? NEVER : value.expiresAt() - 1);
      fences.put(key, fence);
    }
    return new LoadGrant(grant.token(), fence.name(), grant.failures());
  }

  public boolean renew(Key key, LoadGrant grant, Duration life) {
    return server.renew(key, inner(key, grant), life);
  }

  public boolean release(Key key, LoadGrant grant, Release release) {
    return server.release(key, innerIfUntouched(key, grant), release);
  }

  public boolean evict(Key key) {
    server.evict(key);
    return remove(key);
  }

  /** The second pass of a clear. */
  public boolean clearEntries(String cache) {
    server.clearEntries(cache);
    boolean found = false;
    for (Map<Key, Slot> space : spaces) {
      found |=
          space.keySet().removeIf(key -> key.cache().equals(cache) && live(space, key) != null);
    }
    return found;
  }

  /** How many values, metadata and stale copies there are. */
  public long size() {
    long now = millis();
    return spaces.stream()
        .flatMap(space -> space.values().stream())
        .filter(slot -> slot.expiresAt() >= now)
        .count();
  }

  /** Forgets what the memory server does not hold. */
  public void flush() {
    spaces.forEach(Map::clear);
  }

  Reading read(Key key) {
    Slot value = live(values, key);
    return new Reading(
        value == null ? null : value.bytes(),
        new RawEntry(bytesIn(metadata, key), epoch),
        value == null || value.expiresAt() == NEVER
            ? 0
            : Math.max(1, value.expiresAt() - millis()));
  }

  byte[] staleCopy(Key key) {
    return bytesIn(staleCopies, key);
  }

  Optional<Long> fill(Key key, LoadGrant grant, Write write) {
    return server.fill(key, innerIfUntouched(key, grant), NO_ENTRY).isPresent()
        ? Optional.of(write(key, write))
        : Optional.empty();
  }

  boolean put(Key key, Write write, byte[] version) {
    if (differs(key, version)) {
      return false;
    }
    server.evict(key);
    write(key, write);
    return true;
  }

  boolean removeValue(Key key, LoadGrant grant) {
    if (!server.renew(key, innerIfUntouched(key, grant).fenceOnly(), Duration.ofMillis(1))) {
      return false;
    }
    boolean found = spaces.stream().anyMatch(space -> live(space, key) != null);
    remove(key);
    return found;
  }

  private long write(Key key, Write write) {
    long now = millis();
    remove(key);
    store(values, key, write.value(), write.ttlMillis());
    if (write.draft().length > 0) {
      store(metadata, key, EntryBytes.assemble(now, write.draft(), List.of()), write.lifeMillis());
    }
    if (write.ttlMillis() > 0 && write.lifeMillis() > write.ttlMillis()) {
      store(staleCopies, key, write.value(), write.lifeMillis());
    }
    return now;
  }

  private boolean remove(Key key) {
    metadata.remove(key);
    staleCopies.remove(key);
    return delete(key);
  }

  private boolean differs(Key key, byte[] version) {
    byte[] digest = digestOf(key);
    return version != null
        && digest.length > 0
        && !Arrays.equals(
            version, ByteUtils.concat(digest, EntryBytes.parse(bytesIn(metadata, key)).stamp()));
  }

  /** Whether the value has stayed, or has only expired, since the fence was made. */
  private boolean isUntouched(Key key, Fence fence) {
    byte[] digest = digestOf(key);
    return Arrays.equals(digest, fence.digest())
        || (digest.length == 0 && millis() >= fence.expiresAt());
  }

  private LoadGrant innerIfUntouched(Key key, LoadGrant grant) {
    Fence fence = fences.get(key);
    return fence != null && isUntouched(key, fence) ? inner(key, grant) : grant;
  }

  /** The grant as the memory server knows it. One whose fence was replaced stays unknown to it. */
  private LoadGrant inner(Key key, LoadGrant grant) {
    Fence fence = fences.get(key);
    return fence != null && fence.name().equals(grant.fence())
        ? new LoadGrant(grant.token(), fence.inner(), grant.failures())
        : grant;
  }

  private byte[] digestOf(Key key) {
    byte[] value = get(key);
    return value == null ? NONE : InPlaceRead.digestOf(value);
  }

  private void store(Map<Key, Slot> space, Key key, byte[] bytes, long lifeMillis) {
    space.put(key, new Slot(bytes, lifeMillis == 0 ? NEVER : millis() + lifeMillis));
  }

  private byte[] bytesIn(Map<Key, Slot> space, Key key) {
    Slot slot = live(space, key);
    return slot == null ? null : slot.bytes();
  }

  private Slot live(Map<Key, Slot> space, Key key) {
    Slot slot = space.get(key);
    return slot == null || slot.expiresAt() < millis() ? null : slot;
  }

  private long millis() {
    return TimeUnit.NANOSECONDS.toMillis(clock.nanos() - epoch);
  }
}
