package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Entry;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.store.Reading;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/**
 * Reads entries, with at most one read of a subject under way. Callers that arrive meanwhile share
 * the next one: the one under way may have been answered before an eviction that they must see.
 */
final class Fetches {
  private static final CompletableFuture<Snapshot> NOBODY = new CompletableFuture<>();

  private final Store store;
  private final Backlog backlog;
  private final Environment env;

  /** For each read under way, the one to follow it. */
  private final Map<Subject, CompletableFuture<Snapshot>> following = new ConcurrentHashMap<>();

  Fetches(Store store, Backlog backlog, Environment env) {
    this.store = store;
    this.backlog = backlog;
    this.env = env;
  }

  /** A snapshot that is asked for no earlier than now. */
  CompletableFuture<Snapshot> fetch(Subject subject) {
    CompletableFuture<Snapshot> mine = new CompletableFuture<>();
    while (true) {
      CompletableFuture<Snapshot> next = following.putIfAbsent(subject, NOBODY);
      if (next == null) {
        send(subject, mine);
        return mine;
      }
      if (next != NOBODY) {
        return next;
      }
      if (following.replace(subject, NOBODY, mine)) {
        return mine;
      }
    }
  }

  private void send(Subject subject, CompletableFuture<Snapshot> result) {
    CompletableFuture<Snapshot> reply = read(subject);
    // A store that answers at once would have this thread serve a hot key's followers for ever,
    // each a level deeper in its stack.
    Executor follower = reply.isDone() ? env::execute : Runnable::run;
    reply.whenComplete(
        (snapshot, failure) -> {
          if (failure != null) {
            // Those behind fail too, so that nobody sits through two timeouts.
            CompletableFuture<Snapshot> next = following.remove(subject);
            result.completeExceptionally(failure);
            if (next != null && next != NOBODY) {
              next.completeExceptionally(failure);
            }
            return;
          }
          CompletableFuture<Snapshot> next =
              following.remove(subject, NOBODY) ? null : following.put(subject, NOBODY);
          result.complete(snapshot);
          if (next != null) {
            follower.execute(() -> send(subject, next));
          }
        });
  }

  private CompletableFuture<Snapshot> read(Subject subject) {
    long askedAt = env.nanos();
    if (backlog.covers(subject)) {
      return CompletableFuture.failedFuture(
          new StoreException(
              "An eviction in cache '" + subject.key().cache() + "' has yet to reach Redis", null));
    }
    if (subject.tags().isEmpty()) {
      return store
          .get(subject.key())
          .thenCompose(reading -> withTokens(subject, askedAt, reading, Map.of()));
    }
    Map<String, CompletableFuture<Long>> asked = new HashMap<>();
    CompletableFuture<Reading> entry = new CompletableFuture<>();
    store.together(
        () -> {
          subject.tags().forEach(tag -> asked.put(tag, token(tag)));
          Futures.forward(store.get(subject.key()), entry);
        });
    return entry.thenCompose(reading -> withTokens(subject, askedAt, reading, asked));
  }

  /** Tags that the reader did not know of cost a second round trip. */
  private CompletableFuture<Snapshot> withTokens(
      Subject subject, long askedAt, Reading reading, Map<String, CompletableFuture<Long>> asked) {
    Entry entry = Entry.parse(reading.bytes());
    if (!entry.hasTags()) {
      return CompletableFuture.completedFuture(
          new Snapshot(subject, askedAt, entry, reading, Map.of()));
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
                            .tags()
                            .keySet()
                            .forEach(tag -> all.computeIfAbsent(tag, this::token))));
    return Futures.values(all)
        .thenApply(tokens -> new Snapshot(subject, askedAt, entry, reading, tokens));
  }

  /**
   * A token that was asked for together with the entry may have been read first, before the load
   * that wrote the entry created it. Only one read after the entry can condemn a record.
   */
  private CompletableFuture<Long> confirm(String tag, long token, Entry entry) {
    return entry.records().stream()
            .allMatch(record -> record.tags().getOrDefault(tag, token) == token)
        ? CompletableFuture.completedFuture(token)
        : token(tag);
  }

  private CompletableFuture<Long> token(String tag) {
    return backlog.coversTag(tag) ? CompletableFuture.completedFuture(0L) : store.tagToken(tag);
  }
}
