package io.github.stampede.internal.behind;

import io.github.stampede.internal.behind.Partition.Letter;
import io.github.stampede.internal.behind.Partition.Page;
import io.github.stampede.internal.behind.Partition.Resolution;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The puts that a cache's writer rejected, for an operator. Each method waits for Redis, and throws
 * {@link StoreException} if that fails.
 */
public final class DeadLetters {
  /**
   * One rejected put.
   *
   * @param id tells nothing of the key
   * @param key null if the put is damaged
   * @param reason the class and message of what the writer threw
   */
  public record DeadLetter(String id, @Nullable Key key, @Nullable String tenant, String reason) {}

  private final Backlog backlog;
  private final CachedEntries entries;

  DeadLetters(Backlog backlog, CachedEntries entries) {
    this.backlog = backlog;
    this.entries = entries;
  }

  public long count() {
    await(backlog.refresh());
    return backlog.deadLetters();
  }

  /** Up to that many, in no order. */
  public List<DeadLetter> list(int most) {
    List<DeadLetter> found = new ArrayList<>();
    for (Partition partition : backlog.partitions()) {
      pagesOf(partition)
          .flatMap(List::stream)
          .limit(most - found.size())
          .forEach(letter -> found.add(describe(letter)));
    }
    return found;
  }

  /** Makes one letter pending again, or all if the id is null, and says how many. */
  public long replay(@Nullable String id) {
    return resolve(id, Resolution.REPLAY);
  }

  /** Deletes one letter, or all if the id is null, and says how many. */
  public long discard(@Nullable String id) {
    return resolve(id, Resolution.DISCARD);
  }

  private long resolve(@Nullable String id, Resolution resolution) {
    long resolved = 0;
    for (Partition partition : backlog.partitions()) {
      resolved +=
          pagesOf(partition)
              .map(page -> page.stream().filter(it -> id == null || id.equals(idOf(it))).toList())
              .filter(letters -> !letters.isEmpty())
              .mapToLong(letters -> resolve(partition, letters, resolution))
              .sum();
    }
    await(backlog.refresh());
    return resolved;
  }

  private long resolve(Partition partition, List<Letter> letters, Resolution resolution) {
    long resolved = await(partition.resolve(letters, resolution));
    if (resolution == Resolution.REPLAY) {
      // As after any put, so that reads see the value before it is written.
      await(entries.evict(entries.keysOf(letters.stream().map(Letter::put))));
    }
    return resolved;
  }

  private static Stream<List<Letter>> pagesOf(Partition partition) {
    return Stream.iterate(
            await(partition.deadLetters(Page.START)),
            Objects::nonNull,
            page ->
                page.next().equals(Page.START) ? null : await(partition.deadLetters(page.next())))
        .map(Page::letters);
  }

  private DeadLetter describe(Letter letter) {
    Optional<StoredPut> put = StoredPut.tryParse(letter.put());
    return new DeadLetter(
        idOf(letter),
        put.map(entries::keyOf).orElse(null),
        put.map(StoredPut::tenant).orElse(null),
        letter.reason());
  }

  private static String idOf(Letter letter) {
    return letter.version() + "-" + Backlog.partitionOf(letter.id());
  }

  private static <T> T await(CompletableFuture<T> step) {
    try {
      return step.join();
    } catch (CompletionException failure) {
      throw StoreException.from(failure);
    }
  }
}
