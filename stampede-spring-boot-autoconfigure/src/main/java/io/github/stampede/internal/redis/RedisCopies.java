package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.connection.Resp.asLong;
import static io.github.stampede.internal.redis.connection.Resp.expiry;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.redis.connection.ServerClock;
import io.github.stampede.internal.store.CopyStorage;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.StoreException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/**
 * Copies of entries on Redis. No script can reach two slots, so a copy is made in steps:
 *
 * <ol>
 *   <li>Put a claim in the copy's place.
 *   <li>Mark the cache as one that has copies, for sweeps.
 *   <li>Read the entry, and in the same step add the copy's slot to the entry's list.
 *   <li>Replace the claim with the copy, if the claim is still there.
 * </ol>
 *
 * <p>A put or an eviction gets the list in the step that changes the entry, and then deletes what
 * is in those slots. If it came before step 3, the copy has the new value. Otherwise it deletes the
 * claim or the copy. So a writer needs no setting of its own to reach every copy.
 *
 * <p>Writers leave the list as it is, since the next one may overtake them or have to finish their
 * work. If none does, the copies expire.
 */
final class RedisCopies implements CopyStorage {
  /** Counts from the claim. It bounds the harm of a writer that dies, or of a list that is lost. */
  static final Duration LIFE = Duration.ofSeconds(1);

  /** The list and the mark are written after the claim, and so outlive the copy by a margin. */
  private static final Duration LISTED = LIFE.multipliedBy(2);

  /** A copy's first byte. A claim starts with the digit 1. */
  private static final byte VERSION = 1;

  private static final int HEADER = 1 + Long.BYTES;

  private static final Script CLAIM = StoreScripts.load("copies/claim.lua");
  private static final Script MARK = StoreScripts.load("copies/mark.lua");
  private static final Script ENLIST = StoreScripts.withCopies("copies/enlist.lua");
  private static final Script WRITE = StoreScripts.load("copies/write.lua");
  private static final Script LIST = StoreScripts.withCopies("copies/list.lua");

  private final Dispatcher dispatcher;
  private final RedisKeyNames names;

  RedisCopies(Dispatcher dispatcher, RedisKeyNames names) {
    this.dispatcher = dispatcher;
    this.names = names;
  }

  @Override
  public boolean allowsCopies(Key key) {
    return dispatcher.hasNoOlderNodes(names.of(key).entry());
  }

  @Override
  public int slotOf(Key key) {
    return ClusterSlotHashUtil.calculateSlot(names.of(key).entry());
  }

  @Override
  public int servers() {
    return dispatcher.isCluster() ? dispatcher.primaries().size() : SLOTS;
  }

  @Override
  public Object serverOf(int slot) {
    return dispatcher.isCluster() ? dispatcher.primaryOf(slot) : slot;
  }

  @Override
  public CompletableFuture<Optional<RawEntry>> read(Key key, int slot) {
    return dispatcher.submit(new ReadRequest<>(names.copy(key, slot), RedisCopies::decode));
  }

  @Override
  public CompletableFuture<Boolean> make(Key key, int slot) {
    return claim(key, slot)
        .thenCompose(
            claim ->
                claim.isEmpty()
                    ? completedFuture(false)
                    : enlist(key, slot).thenCompose(entry -> write(key, slot, claim, entry)));
  }

  /** Step 1, which answers as {@code claim.lua} does. */
  CompletableFuture<List<?>> claim(Key key, int slot) {
    long seed = ThreadLocalRandom.current().nextLong();
    return dispatcher.submit(
        new ScriptCall(CLAIM, names.copy(key, slot)).with(seed, expiry(LIFE)).reply());
  }

  /** Steps 2 and 3, which answer as {@code enlist.lua} does. */
  CompletableFuture<List<?>> enlist(Key key, int slot) {
    RedisKeyNames.EntryKeys keys = names.of(key);
    ScriptCall mark = new ScriptCall(MARK, names.copied(key.cache())).with(expiry(LISTED));
    ScriptCall enlist =
        new ScriptCall(ENLIST, keys.entry(), keys.copies()).with(slot, expiry(LISTED));
    return dispatcher
        .submit(mark.yesOrNo())
        .thenCompose(
            marked -> marked ? dispatcher.submit(enlist.reply()) : completedFuture(List.of()));
  }

  /** Step 4. */
  CompletableFuture<Boolean> write(Key key, int slot, List<?> claim, List<?> entry) {
    if (entry.isEmpty()) {
      return completedFuture(false);
    }
    // The entry's clock was read later, which makes the copy look older and never younger.
    long entryClockAhead = asLong(entry.get(1)) - asLong(claim.get(1));
    byte[] copy = encode((byte[]) entry.get(0), entryClockAhead);
    return dispatcher.submit(
        new ScriptCall(WRITE, names.copy(key, slot)).with(claim.get(0), copy).yesOrNo());
  }

  @Override
  public CompletableFuture<?> delete(Key key) {
    return dispatcher
        .submit(new ScriptCall(LIST, names.of(key).copies()).reply())
        .thenCompose(reply -> deleteListed(key, reply));
  }

  /**
   * Deletes the copies that a script has listed after the first element of its reply. A copy that
   * is out of reach expires by itself, whereas each retry would evict the entry again.
   *
   * @return whether that first element is other than 0
   */
  CompletableFuture<Boolean> deleteListed(Key key, List<?> reply) {
    boolean done = asLong(reply.get(0)) != 0;
    if (reply.size() == 1) {
      return completedFuture(done);
    }
    List<byte[]> copies =
        reply.stream().skip(1).map(slot -> names.copy(key, (int) asLong(slot))).toList();
    return KeySweep.unlink(dispatcher, copies)
        .handle(
            (existed, failure) -> {
              if (failure != null) {
                throw StoreException.from(failure).notToRetryFor(LIFE);
              }
              return done;
            });
  }

  /** Whether the cache may have copies. */
  CompletableFuture<Boolean> existIn(String cache) {
    return dispatcher.submit(new ReadRequest<>(names.copied(cache), (mark, clock) -> mark != null));
  }

  /**
   * The bytes of a copy.
   *
   * @param entryClockAhead by how many microseconds the entry's server is ahead of the copy's
   */
  static byte[] encode(byte[] entry, long entryClockAhead) {
    return ByteBuffer.allocate(HEADER + entry.length)
        .put(VERSION)
        .putLong(entryClockAhead)
        .put(entry)
        .array();
  }

  private static Optional<RawEntry> decode(byte @Nullable [] copy, ServerClock clock) {
    if (copy == null || copy.length <= HEADER || copy[0] != VERSION) {
      return Optional.empty();
    }
    long entryClockAhead = ByteBuffer.wrap(copy).getLong(1);
    return Optional.of(
        new RawEntry(
            Arrays.copyOfRange(copy, HEADER, copy.length), clock.epoch() - entryClockAhead * 1000));
  }
}
