package io.github.stampede.internal.behind;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeWriteException;
import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.internal.core.Key;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DataIntegrityViolationException;

/** Puts that cannot be written, and their neighbours. */
@Tag("redis")
class WriteBehindRejectionTest extends WritingFleet {
  private static final Position A = new Position(1);

  /** Runs once, when the next {@link Watched} is decoded. */
  private static final AtomicReference<Runnable> onDecode = new AtomicReference<>();

  record Watched(long x) {
    Watched {
      Runnable action = onDecode.getAndSet(null);
      if (action != null) {
        action.run();
      }
    }
  }

  /** Like many entities, it equals any other with its id. */
  record Account(String name, @JsonIgnore String password) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Account account && name.equals(account.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  static class Tagged {
    @StampedeCacheable(
        cacheNames = "positions",
        key = "#id",
        tags = "#result == null ? 'missing' : 'found'")
    public Watched find(long id, Watched row) {
      return row;
    }
  }

  private final List<Object> values = new CopyOnWriteArrayList<>();
  private volatile Consumer<List<Long>> write = batch -> {};

  @Test
  void twoKeysThatFailForNoKnownReasonDoNotHoldUpTheRestOfTheirBatch() {
    List<Long> keys = keysOfOnePartition(4);
    WritingNode node = node(Setup.MEMORY);
    table.before = batch -> batch.forEach(change -> requireNonNull(change.value()));
    node.cache().put(keys.get(0), null);
    node.cache().put(keys.get(1), null);
    node.cache().put(keys.get(2), A);
    node.cache().put(keys.get(3), A);

    while (table.calls.get() < 30) {
      assertThatThrownBy(() -> node.cache().flush(Duration.ofMillis(5)))
          .isInstanceOf(StampedeWriteException.class);
    }

    assertThat(table.rows).containsOnlyKeys(keys.get(2), keys.get(3));
  }

  @Test
  void aRejectedValueThatIsReadJustBeforeItLeavesTheBacklogDoesNotStayCached() {
    List<Long> keys = keysOfOnePartition(2);
    long bad = keys.get(0);
    Watched row = new Watched(0);
    WritingNode node = node(connect(Setup.LETTUCE), writerOf(Watched.class), context -> {});
    CompletableFuture<Watched> readMeanwhile = new CompletableFuture<>();
    // The writer decodes the good value to cache it, after its eviction and before it settles.
    Runnable read =
        () ->
            readMeanwhile
                .completeAsync(() -> node.cache().get(bad, Watched.class, () -> row))
                .join();
    write =
        batch -> {
          if (batch.contains(bad)) {
            throw new DataIntegrityViolationException("too far");
          }
          onDecode.set(read);
        };
    node.cache().put(bad, new Watched(1));
    node.cache().put(keys.get(1), new Watched(2));

    assertThat(node.flush()).isOne();
    // Another write, by the end of which the writer's thread has finished the first.
    write = batch -> {};
    node.cache().put(keys.get(1), new Watched(3));
    node.flush();

    assertThat(readMeanwhile).isCompletedWithValue(new Watched(1));
    assertThat(node.cache().get(bad, Watched.class, () -> row)).isEqualTo(row);
  }

  @Test
  void aValueThatIsReadJustBeforeItLeavesTheBacklogIsStillEvictedByTheTagsOfItsResult() {
    Watched row = new Watched(0);
    WritingNode node =
        node(
            connect(Setup.LETTUCE),
            writerOf(Watched.class),
            context -> context.registerBean(Tagged.class, Tagged::new));
    Tagged tagged = node.context().getBean(Tagged.class);
    List<Long> keys = keysOfOnePartition(2);
    long id = keys.get(0);
    CompletableFuture<Watched> readMeanwhile = new CompletableFuture<>();
    // A deletion is not cached by the writer, so its key is not leased while the other is.
    write =
        batch -> onDecode.set(() -> readMeanwhile.completeAsync(() -> tagged.find(id, row)).join());
    node.cache().put(id, null);
    node.cache().put(keys.get(1), new Watched(2));
    node.flush();

    node.context().getBean(StampedeCacheManager.class).evictTag("missing");

    assertThat(readMeanwhile).isCompletedWithValue(null);
    assertThat(tagged.find(id, row)).isEqualTo(row);
  }

  @Test
  void theWriterGetsTheFieldsThatTheSerializerLeavesOut() {
    WritingNode node =
        node(null, writerOf(Account.class), context -> {}, "stampede.serializer=jackson");

    node.cache().put(1L, new Account("ada", "secret"));
    node.flush();

    assertThat(values).extracting("password").containsExactly("secret");
    assertThat(node.cache().get(1L, Account.class)).isNotNull();
  }

  private <V> StampedeWriter<Long, V> writerOf(Class<V> type) {
    return StampedeWriter.of(
        "positions",
        Long.class,
        type,
        changes -> {
          write.accept(changes.stream().map(StampedeWriter.Change::key).toList());
          changes.forEach(change -> values.add(change.value()));
        });
  }

  private static List<Long> keysOfOnePartition(int count) {
    return LongStream.iterate(0, id -> id + 1)
        .filter(id -> Backlog.partitionOf(Backlog.idOf(new Key("positions", "" + id))) == 0)
        .limit(count)
        .boxed()
        .toList();
  }
}
