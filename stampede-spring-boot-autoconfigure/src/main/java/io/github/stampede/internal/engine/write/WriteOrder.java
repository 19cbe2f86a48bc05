package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.Futures;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends this node's writes in the order in which they were made, although a put may first have to
 * read its cache's token. A caller that does not wait could otherwise overtake its own put.
 */
final class WriteOrder {
  private static final CompletableFuture<Boolean> READY = CompletableFuture.completedFuture(true);

  /** A write that waits for {@code needed}. It is sent when {@code turn} is completed. */
  private record HeldWrite(
      Collection<String> tags,
      CompletableFuture<?> needed,
      CompletableFuture<Boolean> turn,
      CompletableFuture<?> sent) {}

  private final Map<Key, Deque<HeldWrite>> held = new ConcurrentHashMap<>();

  <T> CompletableFuture<T> write(Key key, Supplier<CompletableFuture<T>> send) {
    return write(key, List.of(), READY, ready -> send.get());
  }

  /** Sends a write once it has what it needs, and the key's earlier writes have been sent. */
  <N, T> CompletableFuture<T> write(
      Key key,
      Collection<String> tags,
      CompletableFuture<N> needed,
      Function<N, CompletableFuture<T>> send) {
    if (needed.isDone() && !held.containsKey(key)) {
      return needed.thenCompose(send);
    }
    CompletableFuture<Boolean> turn = new CompletableFuture<>();
    CompletableFuture<CompletableFuture<T>> sent = turn.thenApply(now -> needed.thenCompose(send));
    HeldWrite write = new HeldWrite(tags, needed, turn, sent);
    if (addAndIsFirst(key, write)) {
      sendFrom(key, write);
    }
    return sent.thenCompose(Function.identity());
  }

  /** Sends a clear once the cache's earlier writes have been sent. */
  <T> CompletableFuture<T> clear(String cache, Supplier<CompletableFuture<T>> send) {
    return Futures.all(lastWritesOf(cache)).thenCompose(turn -> send.get());
  }

  /** Sends a tag's eviction once the earlier puts that carry the tag have been sent. */
  <T> CompletableFuture<T> evictTag(String tag, Supplier<CompletableFuture<T>> send) {
    return held.isEmpty()
        ? send.get()
        : Futures.all(writesWith(tag)).thenCompose(turn -> send.get());
  }

  /** A loop, as a chain of futures would overflow the stack on a hot key. */
  @SuppressWarnings("FutureReturnValueIgnored") // A failure goes to the write's own caller.
  private void sendFrom(Key key, HeldWrite first) {
    for (HeldWrite next = first; next != null; next = removeFirst(key)) {
      HeldWrite write = next;
      if (!write.needed().isDone()) {
        write.needed().whenComplete((value, failure) -> sendFrom(key, write));
        return;
      }
      write.turn().complete(true);
    }
  }

  private synchronized boolean addAndIsFirst(Key key, HeldWrite write) {
    Deque<HeldWrite> queue = held.computeIfAbsent(key, unused -> new ArrayDeque<>(1));
    queue.add(write);
    return queue.size() == 1;
  }

  /** Returns the write that is now first. */
  private synchronized @Nullable HeldWrite removeFirst(Key key) {
    Deque<HeldWrite> rest =
        held.computeIfPresent(
            key,
            (unused, queue) -> {
              queue.remove();
              return queue.isEmpty() ? null : queue;
            });
    return rest == null ? null : rest.element();
  }

  private synchronized List<? extends CompletableFuture<?>> writesWith(String tag) {
    return held.values().stream()
        .flatMap(Deque::stream)
        .filter(write -> write.tags().contains(tag))
        .map(HeldWrite::sent)
        .toList();
  }

  private synchronized List<? extends CompletableFuture<?>> lastWritesOf(String cache) {
    return held.entrySet().stream()
        .filter(queue -> queue.getKey().cache().equals(cache))
        .map(queue -> queue.getValue().getLast().sent())
        .toList();
  }
}
