package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TagMark;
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
import java.util.function.Function;

/**
 * Reads entries, with at most one read of a typed key under way. Callers that arrive meanwhile
 * share the next one: the one under way may have been answered before an eviction that they must
 * see.
 */
public final class EntryFetcher {
  /** Stands in {@link #nextReads} for a read that no caller has queued behind yet. */
  private static final CompletableFuture<FetchedEntry> NO_NEXT_READ = new CompletableFuture<>();

  private final Store store;
  private final EntryStore entries;
  private final EvictionReplay replay;
  private final ClearTags clearTags;
  private final EngineEnvironment env;
  private final TagHints hints = new TagHints();

  /** For each read under way, the one to follow it. */
  private final Map<TypedKey, CompletableFuture<FetchedEntry>> nextReads =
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

  public TagHints hints() {
    return hints;
  }

  /** The entry, from a read that is sent no earlier than now. */
  public CompletableFuture<FetchedEntry> fetch(TypedKey typedKey) {
    CompletableFuture<FetchedEntry> mine = new CompletableFuture<>();
    while (true) {
      CompletableFuture<FetchedEntry> next = nextReads.putIfAbsent(typedKey, NO_NEXT_READ);
      if (next == null) {
        send(typedKey, mine);
        return mine;
      }
      if (next != NO_NEXT_READ) {
        return next;
      }
      if (nextReads.replace(typedKey, NO_NEXT_READ, mine)) {
        return mine;
      }
    }
  }

  /**
   * As {@link #fetch}, but never from a copy of the entry. A write changes the entry before it
   * deletes the copies, so this is for whoever goes on to store something because of the answer.
   */
  public CompletableFuture<FetchedEntry> fetchOriginal(TypedKey typedKey) {
    return entries.mayReadCopies(typedKey.key())
        ? read(typedKey, entries::getOriginal)
        : fetch(typedKey);
  }

  private void send(TypedKey typedKey, CompletableFuture<FetchedEntry> result) {
    CompletableFuture<FetchedEntry> reply = read(typedKey, entries::get);
    // A store that answers at once would have this thread serve a hot key's followers for ever,
    // each a level deeper in its stack.
    Executor follower = reply.isDone() ? env::execute : Runnable::run;
    reply.whenComplete(
        (entry, failure) -> {
          if (failure != null) {
            // Those behind fail too, so that nobody sits through two timeouts.
            CompletableFuture<FetchedEntry> next = nextReads.remove(typedKey);
            result.completeExceptionally(failure);
            if (next != null && next != NO_NEXT_READ) {
              next.completeExceptionally(failure);
            }
            return;
          }
          CompletableFuture<FetchedEntry> next =
              nextReads.remove(typedKey, NO_NEXT_READ)
                  ? null
                  : nextReads.put(typedKey, NO_NEXT_READ);
          result.complete(entry);
          if (next != null) {
            follower.execute(() -> send(typedKey, next));
          }
        });
  }

  private CompletableFuture<FetchedEntry> read(
      TypedKey typedKey, Function<Key, CompletableFuture<StoredEntry>> source) {
    return clearTags
        .appliesTo(typedKey.key().cache())
        .thenCompose(hasClearTag -> read(typedKey, source, hasClearTag));
  }

  private CompletableFuture<FetchedEntry> read(
      TypedKey typedKey,
      Function<Key, CompletableFuture<StoredEntry>> source,
      boolean hasClearTag) {
    long askedAt = env.nanos();
    if (replay.covers(typedKey)) {
      return CompletableFuture.failedFuture(
          new StoreException(
              "An eviction in cache '" + typedKey.key().cache() + "' has yet to reach Redis",
              null));
    }
    List<String> hinted = hints.of(typedKey.key());
    if (typedKey.tags().isEmpty() && !hasClearTag && hinted.isEmpty()) {
      return source
          .apply(typedKey.key())
          .thenCompose(stored -> withTokens(typedKey, askedAt, stored, Map.of()));
    }
    Map<String, CompletableFuture<Long>> asked = new HashMap<>();
    List<String> tags = hasClearTag ? ClearTags.withClearTag(typedKey) : typedKey.tags();
    CompletableFuture<StoredEntry> entry = new CompletableFuture<>();
    store.together(
        () -> {
          tags.forEach(tag -> asked.put(tag, token(tag)));
          hinted.forEach(tag -> asked.computeIfAbsent(tag, this::token));
          Futures.forward(source.apply(typedKey.key()), entry);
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

  /** Tags that neither the reader nor a hint knew of cost a second round trip. */
  private CompletableFuture<FetchedEntry> withTokens(
      TypedKey typedKey,
      long askedAt,
      StoredEntry entry,
      Map<String, CompletableFuture<Long>> asked) {
    if (!entry.hasTags()) {
      if (!asked.isEmpty() && !entry.records().isEmpty()) {
        hints.note(typedKey.key(), List.of());
      }
      return CompletableFuture.completedFuture(
          new FetchedEntry(typedKey, askedAt, entry, Map.of(), env));
    }
    Map<String, Long> first = entry.records().get(0).value().tags();
    if (entry.records().size() == 1 && haveArrivedUnchanged(first, asked)) {
      return CompletableFuture.completedFuture(
          new FetchedEntry(typedKey, askedAt, entry, first, env));
    }
    List<String> tags =
        entry.records().stream()
            .flatMap(record -> record.value().tags().keySet().stream())
            .distinct()
            .toList();
    hints.note(
        typedKey.key(),
        tags.stream()
            .filter(tag -> !typedKey.tags().contains(tag) && !ClearTag.is(tag) && !TagMark.is(tag))
            .toList());
    return Futures.replies(
            store,
            tags,
            tag -> {
              CompletableFuture<Long> early = asked.get(tag);
              return early == null
                  ? token(tag)
                  : early.thenCompose(read -> confirm(tag, read, entry));
            })
        .thenApply(tokens -> new FetchedEntry(typedKey, askedAt, entry, tokens, env));
  }

  /** The usual hit: just these tags were asked for, and their tokens came before the entry. */
  private static boolean haveArrivedUnchanged(
      Map<String, Long> recorded, Map<String, CompletableFuture<Long>> asked) {
    if (recorded.size() != asked.size()) {
      return false;
    }
    for (Map.Entry<String, Long> tag : recorded.entrySet()) {
      CompletableFuture<Long> token = asked.get(tag.getKey());
      if (token == null
          || !token.isDone()
          || token.isCompletedExceptionally()
          || !token.join().equals(tag.getValue())) {
        return false;
      }
    }
    return true;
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
    if (TagMark.is(tag)) {
      return CompletableFuture.completedFuture(TagMark.tokenOf(tag));
    }
    return replay.coversTag(tag) && !ClearTag.is(tag)
        ? CompletableFuture.completedFuture(0L)
        : store.tagToken(tag);
  }
}
