package io.github.stampede.internal.memory;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.EntryWrite;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.PermitRequest;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The state that Redis would hold, with one method for each atomic step of a {@link Store}. Several
 * nodes may share one. It is not safe for many threads: its users hold its monitor.
 */
public final class MemoryServer {
  private static final Duration FAILURE_MEMORY = Duration.ofMinutes(1);

  private record Lease(long token, boolean awaited) {}

  private record Backoff(long until, int failures) {}

  private record CachePermits(
      ExpiringMap<Long, Boolean> holders, ExpiringMap<Long, Boolean> queue) {}

  private final Clock clock;
  private final long epoch;
  private final Duration evictionMemory;
  private final Consumer<Notice> channel;
  private final ExpiringMap<Key, byte[]> entries = new ExpiringMap<>(this::millis);
  private final ExpiringMap<Key, Lease> leases = new ExpiringMap<>(this::millis);
  private final ExpiringMap<Key, String> fences = new ExpiringMap<>(this::millis);
  private final ExpiringMap<Key, Backoff> backoffs = new ExpiringMap<>(this::millis);
  private final ExpiringMap<String, Long> tags = new ExpiringMap<>(this::millis);
  private final ExpiringMap<Notice, Long> evictedAt = new ExpiringMap<>(this::millis);
  private final Map<String, CachePermits> permitsByCache = new HashMap<>();
  private final Set<String> switchedOff = new HashSet<>();
  private long serial;

  /**
   * Creates an empty server.
   *
   * @param channel is given each notice during the step that publishes it
   */
  public MemoryServer(Clock clock, Duration evictionMemory, Consumer<Notice> channel) {
    this.clock = clock;
    this.epoch = clock.nanos();
    this.evictionMemory = evictionMemory;
    this.channel = channel;
  }

  /** Reads an entry. The epoch is on this server's own clock. */
  public RawEntry get(Key key) {
    return new RawEntry(entries.get(key), epoch);
  }

  public LeaseAnswer acquire(Key key, LeaseRequest request) {
    if (hasChanged(key, request.seen())) {
      return new LeaseAnswer.Changed();
    }
    Backoff backoff = backoffs.get(key);
    long backoffLeft = backoff == null ? 0 : backoff.until() - millis();
    if (request.kind() == LeaseRequest.Kind.REFRESH && backoffLeft > 0) {
      return new LeaseAnswer.BackingOff(Duration.ofMillis(backoffLeft));
    }
    if (request.kind() != LeaseRequest.Kind.FENCE) {
      Lease lease = leases.get(key);
      if (lease == null) {
        leases.set(key, new Lease(request.token(), false), request.lease());
      } else if (lease.token() != request.token()) {
        leases.replace(key, new Lease(lease.token(), true));
        return new LeaseAnswer.Busy(leases.left(key));
      }
    }
    String fence = Objects.requireNonNullElseGet(fences.get(key), () -> Long.toString(++serial));
    fences.setAtLeast(key, fence, request.lease());
    return new LoadGrant(request.token(), fence, backoff == null ? 0 : backoff.failures());
  }

  public boolean renew(Key key, LoadGrant grant, Duration life) {
    if (!holdsFence(key, grant)) {
      return false;
    }
    fences.setAtLeast(key, grant.fence(), life);
    Lease lease = ownLease(key, grant);
    if (lease != null) {
      leases.setAtLeast(key, lease, life);
    }
    return true;
  }

  public OptionalLong fill(Key key, LoadGrant grant, EntryWrite write) {
    boolean wake = freeLease(key, grant);
    OptionalLong writtenAt = OptionalLong.empty();
    if (holdsFence(key, grant)) {
      writtenAt = OptionalLong.of(write(key, write));
      fences.remove(key);
      backoffs.remove(key);
      wake |= leases.get(key) != null;
    }
    if (wake) {
      channel.accept(new Notice.Settled(key, WaiterHint.LEASE));
    }
    return writtenAt;
  }

  public boolean release(Key key, LoadGrant grant, Release release) {
    if (ownLease(key, grant) != null && !release.backoff().isZero()) {
      backoffs.set(
          key,
          new Backoff(millis() + release.backoff().toMillis(), release.failures()),
          release.backoff().plus(FAILURE_MEMORY));
    }
    if (freeLease(key, grant)) {
      channel.accept(new Notice.Settled(key, release.advice()));
    }
    return holdsFence(key, grant);
  }

  public boolean removeRecord(Key key, LoadGrant grant, byte[] id) {
    byte[] entry = entries.get(key);
    if (entry == null || !holdsFence(key, grant)) {
      return false;
    }
    List<StoredRecord> records = EntryBytes.parse(entry).records();
    List<StoredRecord> kept =
        records.stream().filter(record -> !Arrays.equals(id, record.id())).toList();
    if (kept.isEmpty()) {
      entries.remove(key);
    } else {
      entries.replace(key, EntryBytes.assemble(kept));
    }
    return kept.size() < records.size();
  }

  public boolean put(Key key, EntryWrite write, byte @Nullable [] seen) {
    if (hasChanged(key, seen)) {
      return false;
    }
    evict(key);
    write(key, write);
    return true;
  }

  public boolean evict(Key key) {
    leases.remove(key);
    fences.remove(key);
    backoffs.remove(key);
    announce(new Notice.Evicted(key));
    return entries.remove(key);
  }

  public boolean replace(Key key, byte[] stamp, byte @Nullable [] entry, Duration lifetime) {
    Duration left = entries.left(key);
    if (left.isZero() || hasChanged(key, stamp)) {
      return false;
    }
    evict(key);
    if (entry != null) {
      entries.set(key, entry, left.compareTo(lifetime) < 0 ? left : lifetime);
    }
    return true;
  }

  public boolean announce(Key key) {
    announce(new Notice.Evicted(key));
    return false;
  }

  public boolean extend(Key key, byte[] stamp, Duration lifetime) {
    byte[] entry = entries.get(key);
    if (entry == null || hasChanged(key, stamp)) {
      return false;
    }
    entries.set(key, entry, lifetime);
    return true;
  }

  /** The first pass of a clear. */
  public void clearLoads(String cache) {
    evictedAt.set(new Notice.Cleared(cache), clock.nanos(), evictionMemory);
    List.of(fences, leases, backoffs)
        .forEach(space -> space.removeIf(key -> key.cache().equals(cache)));
  }

  /** The second pass of a clear. */
  public boolean clearEntries(String cache) {
    return clearEntries(cache, "");
  }

  boolean clearEntries(String cache, String keyPrefix) {
    announce(new Notice.Cleared(cache));
    return entries.removeIf(key -> key.cache().equals(cache) && key.text().startsWith(keyPrefix));
  }

  List<Key> keys() {
    return entries.keys();
  }

  public boolean clearInstantly(String cache) {
    boolean existed = tagToken(ClearTag.of(cache)) != 0;
    tags.remove(ClearTag.of(cache));
    announce(new Notice.Cleared(cache));
    return existed;
  }

  public long tagToken(String tag) {
    return Objects.requireNonNullElse(tags.get(tag), 0L);
  }

  public long touchTag(String tag, Duration keep) {
    long token = Objects.requireNonNullElseGet(tags.get(tag), () -> ++serial);
    tags.setAtLeast(tag, token, keep);
    return token;
  }

  public void evictTag(String tag) {
    tags.remove(tag);
    announce(new Notice.TagEvicted(tag));
  }

  public void evictAllTags() {
    tags.removeIf(tag -> true);
    announce(Notice.ALL_TAGS_EVICTED);
  }

  public Duration sinceEviction(Key key, List<String> tagNames) {
    long now = clock.nanos();
    return Stream.<Notice>concat(
            Stream.of(new Notice.Evicted(key), new Notice.Cleared(key.cache())),
            tagNames.stream().map(Notice.TagEvicted::new))
        .map(evictedAt::get)
        .map(time -> time == null ? evictionMemory : Duration.ofNanos(now - time))
        .reduce(evictionMemory, (a, b) -> a.compareTo(b) < 0 ? a : b);
  }

  public Duration evictionMemory() {
    return evictionMemory;
  }

  public boolean takePermit(String cache, PermitRequest request) {
    CachePermits permits = permitsOf(cache);
    long token = request.token();
    if (permits.holders().get(token) != null
        || permits.queue().countBefore(token) < request.limit() - permits.holders().size()) {
      permits.queue().remove(token);
      permits.holders().set(token, true, request.life());
      return true;
    }
    if (request.ifRefused() == PermitRequest.IfRefused.QUEUE) {
      permits.queue().set(token, true, request.life());
    }
    return false;
  }

  public void returnPermit(String cache, long token) {
    CachePermits permits = permitsOf(cache);
    permits.holders().remove(token);
    permits.queue().remove(token);
    if (permits.queue().size() > 0) {
      channel.accept(new Notice.PermitFreed(cache));
    }
  }

  public void switchOff(String cache) {
    switchedOff.add(cache);
    channel.accept(new Notice.Switched());
  }

  public void switchOn(String cache) {
    switchedOff.remove(cache);
    channel.accept(new Notice.Switched());
  }

  public Set<String> switchedOff() {
    return Set.copyOf(switchedOff);
  }

  public Duration leaseLeft(Key key) {
    return leases.left(key);
  }

  /** How many keys there are of every kind. */
  public int size() {
    return Stream.of(entries, leases, fences, backoffs, tags, evictedAt)
            .mapToInt(ExpiringMap::size)
            .sum()
        + permitsByCache.values().stream()
            .mapToInt(permits -> permits.holders().size() + permits.queue().size())
            .sum();
  }

  /** Forgets everything, as a restart does. */
  public void flush() {
    List.of(entries, leases, fences, backoffs, tags, evictedAt)
        .forEach(space -> space.removeIf(key -> true));
    permitsByCache.clear();
    switchedOff.clear();
  }

  private long write(Key key, EntryWrite write) {
    List<StoredRecord> kept =
        EntryBytes.parse(entries.get(key)).records().stream()
            .filter(record -> write.keep().stream().anyMatch(id -> Arrays.equals(id, record.id())))
            .limit(EntryBytes.MAX_RECORDS - 1)
            .toList();
    long now = millis();
    byte[] entry = EntryBytes.assemble(now, write.draft(), kept);
    if (kept.isEmpty()) {
      entries.set(key, entry, write.lifetime());
    } else {
      entries.setAtLeast(key, entry, write.lifetime());
    }
    return now;
  }

  private boolean hasChanged(Key key, byte @Nullable [] seen) {
    byte[] entry = entries.get(key);
    return seen != null
        && entry != null
        && !Arrays.equals(
            seen, Arrays.copyOf(entry, Math.min(entry.length, EntryBytes.STAMP_LENGTH)));
  }

  private boolean holdsFence(Key key, LoadGrant grant) {
    return grant.fence().equals(fences.get(key));
  }

  private @Nullable Lease ownLease(Key key, LoadGrant grant) {
    Lease lease = leases.get(key);
    return lease != null && lease.token() == grant.token() ? lease : null;
  }

  /** Frees the lease if it is the grant's, and answers whether anybody was waiting for it. */
  private boolean freeLease(Key key, LoadGrant grant) {
    Lease lease = ownLease(key, grant);
    return lease != null && leases.remove(key) && lease.awaited();
  }

  private void announce(Notice eviction) {
    evictedAt.set(eviction, clock.nanos(), evictionMemory);
    channel.accept(eviction);
  }

  private CachePermits permitsOf(String cache) {
    return permitsByCache.computeIfAbsent(
        cache,
        name -> new CachePermits(new ExpiringMap<>(this::millis), new ExpiringMap<>(this::millis)));
  }

  private long millis() {
    return TimeUnit.NANOSECONDS.toMillis(clock.nanos() - epoch);
  }
}
