package io.github.stampede.internal.behind;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets reads see the puts that the database does not have yet. A load searches the backlog after it
 * has taken its fence, and a put evicts after it has joined the backlog. So a load either finds the
 * put or is refused its fill.
 *
 * <p>If Redis does not answer the search, or the reader's type does not fit the put, the origin is
 * asked. What it gives is evicted when the put is written.
 */
final class PendingReads {
  private static final Logger log = LoggerFactory.getLogger(PendingReads.class);

  private final Backlog backlog;
  private final Codec untyped;
  private final Executor workers;

  /** A reader that declares no type is served through {@code untyped}. */
  PendingReads(Backlog backlog, Codec untyped, Executor workers) {
    this.backlog = backlog;
    this.untyped = untyped;
    this.workers = workers;
  }

  Loader before(Loader origin) {
    return new Loader() {
      @Override
      public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
          throws Throwable {
        // A load's thread may block, and the origin must be called on it, in the caller's context.
        Map<TypedKey, Loaded> pending = decode(caller, typedKeys, search(typedKeys).join());
        List<TypedKey> rest = typedKeys.stream().filter(key -> !pending.containsKey(key)).toList();
        CompletionStage<List<Loaded>> loaded =
            rest.isEmpty()
                ? CompletableFuture.completedFuture(List.of())
                : origin.load(caller, rest);
        return loaded.thenApply(results -> merge(typedKeys, pending, results.iterator()));
      }

      @Override
      public @Nullable Loader inBackground() {
        Loader background = origin.inBackground();
        return background == null ? null : before(background);
      }
    };
  }

  private static List<Loaded> merge(
      List<TypedKey> typedKeys, Map<TypedKey, Loaded> pending, Iterator<Loaded> loaded) {
    return typedKeys.stream()
        .map(key -> pending.containsKey(key) ? pending.get(key) : loaded.next())
        .toList();
  }

  CompletableFuture<List<Answer>> complete(
      Caller caller, List<TypedKey> typedKeys, List<Answer> answers) {
    List<TypedKey> unanswered =
        IntStream.range(0, answers.size())
            .filter(i -> isNothing(answers.get(i)))
            .mapToObj(typedKeys::get)
            .toList();
    if (unanswered.isEmpty()) {
      return CompletableFuture.completedFuture(answers);
    }
    CompletableFuture<Map<String, byte[]>> search = search(unanswered);
    CompletableFuture<Map<TypedKey, Loaded>> pending =
        caller.isBlocking()
            ? CompletableFuture.completedFuture(decode(caller, unanswered, search.join()))
            : search.thenApplyAsync(found -> decode(caller, unanswered, found), workers);
    return pending.thenApply(
        puts ->
            IntStream.range(0, answers.size())
                .mapToObj(i -> answer(puts.get(typedKeys.get(i)), answers.get(i)))
                .toList());
  }

  private static Answer answer(@Nullable Loaded put, Answer otherwise) {
    return put == null ? otherwise : new Answer(put.value(), Answer.Source.STORE, 0, null);
  }

  /** A filter is built from the database, which lacks the keys that are pending. */
  private static boolean isNothing(Answer answer) {
    return !answer.isPresent() || answer.source() == Answer.Source.FILTER;
  }

  /**
   * Whether the reader's entry takes a TTL or tags from the call of its origin. A put has had no
   * such call, so that entry must not hold it, unless the put has brought those very tags.
   */
  private static boolean needsItsOrigin(TypedKey key, StoredPut put) {
    return !key.tags().equals(put.tags())
        && Stream.of(TagMark.TTL_FROM, TagMark.RESULT, TagMark.DATABASE)
            .anyMatch(mark -> mark.isIn(key.tags(), key.key()));
  }

  private CompletableFuture<Map<String, byte[]>> search(List<TypedKey> typedKeys) {
    return backlog.find(typedKeys.stream().map(key -> Backlog.idOf(key.key())).toList());
  }

  private Map<TypedKey, Loaded> decode(
      Caller caller, List<TypedKey> typedKeys, Map<String, byte[]> found) {
    TransactionScope transaction = caller.transaction();
    TransactionPuts own =
        transaction != null && transaction.actionOf(backlog) instanceof TransactionPuts puts
            ? puts
            : null;
    Map<TypedKey, Loaded> pending = new HashMap<>();
    for (TypedKey key : typedKeys) {
      String id = Backlog.idOf(key.key());
      ReadyPut uncommitted = own == null ? null : own.find(id);
      byte[] put = uncommitted != null ? uncommitted.bytes() : found.get(id);
      try {
        if (put != null) {
          Codec codec = key.codec().shape() == Codec.UNTYPED ? untyped : key.codec();
          StoredPut stored = StoredPut.parse(put);
          Object value = PutCodec.value(stored, codec);
          pending.put(
              key,
              needsItsOrigin(key, stored) ? new Loaded.Vetoed(value) : new Loaded.Value(value));
        }
      } catch (UnreadableException anotherType) {
        log.debug(
            "A pending put does not fit its reader, who gets the origin's value", anotherType);
      }
    }
    return pending;
  }
}
