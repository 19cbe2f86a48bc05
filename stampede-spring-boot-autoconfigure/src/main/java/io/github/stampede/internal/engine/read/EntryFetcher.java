package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.ClearTags;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.write.EvictionReplay;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoredEntry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/**
 * Reads entries, with at most one read of a typed key under way. Callers that arrive meanwhile
 * share the next one: the one under way may have been answered before an eviction that they must
 * see.
 */
public final class EntryFetcher {
  private static final CompletableFuture<FetchedEntry> NOBODY = new CompletableFuture<>();

  private final Store store;
  private final EntryStore entries;
  private final EvictionReplay replay;
  private final ClearTags clearTags;
  private final EngineEnvironment env;

  /** For each read under way, the one to follow it. */
  private final Map<TypedKey, CompletableFuture<FetchedEntry>> following =
      new ConcurrentHashMap<>();

  public EntryFetcher(
      Store store,
      EntryStore entries,
      EvictionReplay replay,
      ClearTags clearTags,
      EngineEnvironment env) {
    this.store = store;
    this.entries = entries;
    this.replay = replay;
    this.clearTags = clearTags;
    this.env = env;
  }

  /** The entry, from a read that is sent no earlier than now. */
  public CompletableFuture<FetchedEntry> fetch(TypedKey typedKey) {
    CompletableFuture<FetchedEntry> mine = new CompletableFuture<>();
    while (true) {
      CompletableFuture<FetchedEntry> next = following.putIfAbsent(typedKey, NOBODY);
      if (next == null) {
        send(typedKey, mine);
        return mine;
      }
      if (next != NOBODY) {
        return next;
      }
      if (following.replace(typedKey, NOBODY, mine)) {
        return mine;
      }
    }
  }

  private void send(TypedKey typedKey, CompletableFuture<FetchedEntry> result) {
    CompletableFuture<FetchedEntry> reply = read(typedKey);
    // A store that answers at once would have this thread serve a hot key's followers for ever,
    // each a level deeper in its stack.
    Executor follower = reply.isDone() ? env::execute : Runnable::run;
    reply.whenComplete(
        (entry, failure) -> {
          if (failure != null) {
            // Those behind fail too, so that nobody sits through two timeouts.
            CompletableFuture<FetchedEntry> next = following.remove(typedKey);
            result.completeExceptionally(failure);
            if (next != null && next != NOBODY) {
              next.completeExceptionally(failure);
            }
            return;
          }
          CompletableFuture<FetchedEntry> next =
              following.remove(typedKey, NOBODY) ? null : following.put(typedKey, NOBODY);
          result.complete(entry);
          if (next != null) {
            follower.execute(() -> send(typedKey, next));
          }
        });
  }

  private CompletableFuture<FetchedEntry> read(TypedKey typedKey) {
    return clearTags
        .appliesTo(typedKey.key().cache())
        .thenCompose(hasClearTag -> read(typedKey, hasClearTag));
  }

  private CompletableFuture<FetchedEntry> read(TypedKey typedKey, boolean hasClearTag) {
    long askedAt = env.nanos();
    if (replay.covers(typedKey)) {
      return CompletableFuture.failedFuture(
          new StoreException(
              "An eviction in cache '" + typedKey.key().cache() + "' has yet to reach Redis",
              null));
    }
    if (typedKey.tags().isEmpty() && !hasClearTag) {
      return entries
          .get(typedKey.key())
          .thenCompose(stored -> withTokens(typedKey, askedAt, stored, Map.of()));
    }
    Map<String, CompletableFuture<Long>> asked = new HashMap<>();
    List<String> tags = hasClearTag ? ClearTags.withClearTag(typedKey) : typedKey.tags();
    CompletableFuture<StoredEntry> entry = new CompletableFuture<>();
    store.together(
        () -> {
          tags.forEach(tag -> asked.put(tag, token(tag)));
          Futures.forward(entries.get(typedKey.key()), entry);
        });
    return entry.thenCompose(
        stored -> withTokens(typedKey, askedAt, hasClearTag ? clearable(stored) : stored, asked));
  }

  /** Leaves out the records that lack the cache's tag, and so may have outlived a clear. */
  private static StoredEntry clearable(StoredEntry entry) {
    return new StoredEntry(
        entry.version(),
        entry.records().stream()
            .filter(record -> record.value().tags().keySet().stream().anyMatch(ClearTag::is))
            .toList());
  }

  /** Tags that the reader did not know of cost a second round trip. */
  private CompletableFuture<FetchedEntry> withTokens(
      TypedKey typedKey,
      long askedAt,
      StoredEntry entry,
      Map<String, CompletableFuture<Long>> asked) {

    if (!entry.hasTags()) {
      return CompletableFuture.completedFuture(
          new FetchedEntry(typedKey, askedAt, entry, Map.of()));
    }
    Map<String, CompletableFuture<Long>> all = new HashMap<>();
    asked.forEach(
        (tag, token) -> all.put(tag, token.thenCompose(read -> confirm(tag, read, entry))));
    store.together(
        () ->
            entry
                .records()
                .forEach(
                    record ->
                        record
                            .value()
                            .tags()
                            .keySet()
                            .forEach(tag -> all.computeIfAbsent(tag, this::token))));
    return Futures.values(all)
        .thenApply(tokens -> new FetchedEntry(typedKey, askedAt, entry, tokens));
  }

  /**
   * A token that was asked for together with the entry may have been read first, before the load
   * that wrote the entry created it. Only one read after the entry can show that a tag was evicted.
   */
  private CompletableFuture<Long> confirm(String tag, long token, StoredEntry entry) {
    return entry.records().stream()
            .allMatch(record -> record.value().tags().getOrDefault(tag, token) == token)
        ? CompletableFuture.completedFuture(token)
        : token(tag);
  }

  private CompletableFuture<Long> token(String tag) {
    return replay.coversTag(tag) && !ClearTag.is(tag)
        ? CompletableFuture.completedFuture(0L)
        : store.tagToken(tag);
  }
}
