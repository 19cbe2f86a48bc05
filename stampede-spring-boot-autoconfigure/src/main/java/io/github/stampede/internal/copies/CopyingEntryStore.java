package io.github.stampede.internal.copies;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.CopyStorage;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads a hot key from its entry or from one of its copies, at random. Leases and fences stay with
 * the entry, so there is still one load. A cold key is not copied, as its copies would expire
 * unread.
 */
public final class CopyingEntryStore implements EntryStore {
  /** A read waits for a copy for this part of the timeout, as the entry may take a whole one. */
  private static final int TIMEOUT_DIVISOR = 10;

  private final EntryStore entries;
  private final long copyWaitNanos;
  private final Function<Key, Optional<CopyStorage>> storageOf;
  private final Map<String, CopiedCache> caches = new ConcurrentHashMap<>();

  private record CopiedCache(int copies, Predicate<Key> isHot) {}

  public CopyingEntryStore(
      EntryStore entries, Function<Key, Optional<CopyStorage>> storageOf, Duration timeout) {
    this.copyWaitNanos = timeout.toNanos() / TIMEOUT_DIVISOR;
    this.entries = entries;
    this.storageOf = storageOf;
  }

  /**
   * Starts to spread the reads of a cache's hot keys.
   *
   * @param copies over how many slots, counting the entry's own
   */
  public void spread(String cache, int copies, Predicate<Key> isHot) {
    caches.put(cache, new CopiedCache(copies, isHot));
  }

  @Override
  public CompletableFuture<StoredEntry> get(Key key) {
    CopiedCache cache = cacheOf(key);
    CopyStorage storage =
        cache != null && cache.isHot().test(key) ? storageOf.apply(key).orElse(null) : null;
    if (cache == null || storage == null || !storage.allowsCopies(key)) {
      return entries.get(key);
    }
    int copy = ThreadLocalRandom.current().nextInt(Math.min(cache.copies(), storage.servers()));
    int entrySlot = storage.slotOf(key);
    int slot = CopySlots.of(entrySlot, copy, storage::serverOf);
    return slot == entrySlot ? entries.get(key) : getCopy(storage, key, slot);
  }

  @Override
  public boolean mayReadCopies(Key key) {
    return cacheOf(key) != null;
  }

  @Override
  public CompletableFuture<StoredEntry> getOriginal(Key key) {
    return entries.get(key);
  }

  /** The entry answers for a copy that is missing, or whose server is down or slow. */
  private CompletableFuture<StoredEntry> getCopy(CopyStorage storage, Key key, int slot) {
    return storage
        .read(key, slot)
        .copy() // The read itself goes on, for the circuit breaker to see how it ends.
        .orTimeout(copyWaitNanos, TimeUnit.NANOSECONDS)
        .handle(
            (copy, failure) -> {
              if (failure != null) {
                return entries.get(key);
              }
              return copy.isPresent()
                  ? CompletableFuture.completedFuture(BinaryEntryStore.parse(copy.get(), key))
                  : getAndCopy(storage, key, slot);
            })
        .thenCompose(Function.identity());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // If no copy is made, the next reader tries again.
  private CompletableFuture<StoredEntry> getAndCopy(CopyStorage storage, Key key, int slot) {
    return entries
        .get(key)
        .thenApply(
            entry -> {
              if (!entry.records().isEmpty()) {
                storage.make(key, slot);
              }
              return entry;
            });
  }

  @Override
  public CompletableFuture<Optional<Receipt>> fill(
      Key key, LoadGrant grant, StoredValue value, Duration lifetime, List<byte[]> keep) {
    return thenDeleteCopies(
        key, entries.fill(key, grant, value, lifetime, keep), Optional::isPresent);
  }

  @Override
  public CompletableFuture<OptionalInt> put(
      Key key, StoredValue value, Duration lifetime, byte @Nullable [] version) {
    return entries.put(key, value, lifetime, version);
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Key key, byte[] version, List<StoredEntry.Item> records, Duration lifetime) {
    return entries.replace(key, version, records, lifetime);
  }

  @Override
  public CompletableFuture<Boolean> removeRecord(Key key, LoadGrant grant, byte[] id) {
    return thenDeleteCopies(key, entries.removeRecord(key, grant, id), removed -> removed);
  }

  /**
   * Spares readers the value that a load has replaced. That value was not evicted and keeps its own
   * TTL, so the load stands even if a copy cannot be reached.
   */
  private <T> CompletableFuture<T> thenDeleteCopies(
      Key key, CompletableFuture<T> write, Predicate<T> changed) {
    CopyStorage storage = cacheOf(key) == null ? null : storageOf.apply(key).orElse(null);
    if (storage == null) {
      return write;
    }
    return write.thenCompose(
        result ->
            changed.test(result)
                ? storage.delete(key).handle((deleted, failure) -> result)
                : CompletableFuture.completedFuture(result));
  }

  private @Nullable CopiedCache cacheOf(Key key) {
    return caches.isEmpty() ? null : caches.get(TenantScope.nameOf(key.cache()));
  }
}
