package io.github.stampede.internal.behind;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Lets reads see the puts that the database does not have yet. A load searches the backlog after it
 * has taken its fence, and a put evicts after it has joined the backlog. So a load either finds the
 * put or is refused its fill.
 */
final class PendingReads {
  /** For a value from the origin that a pending put may have replaced. */
  private static final Duration DOUBTFUL_TTL = Duration.ofSeconds(1);

  /**
   * What the backlog holds for some keys.
   *
   * @param doubtful those for which Redis did not answer, or whose put the reader cannot decode
   */
  private record Pending(Map<TypedKey, Loaded.Value> values, Set<TypedKey> doubtful) {}

  private final Backlog backlog;
  private final PutCodec<?, ?> codec;
  private final Executor workers;

  PendingReads(Backlog backlog, PutCodec<?, ?> codec, Executor workers) {
    this.backlog = backlog;
    this.codec = codec;
    this.workers = workers;
  }

  Loader before(Loader origin) {
    return new Loader() {
      @Override
      public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
          throws Throwable {
        // A load's thread may block, and the origin must be called on it, in the caller's context.
        Pending pending = decode(caller, typedKeys, search(typedKeys).join());
        List<TypedKey> rest =
            typedKeys.stream().filter(key -> !pending.values().containsKey(key)).toList();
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
      List<TypedKey> typedKeys, Pending pending, Iterator<Loaded> loaded) {
    return typedKeys.stream()
        .map(
            key -> {
              Loaded put = pending.values().get(key);
              if (put != null) {
                return put;
              }
              return pending.doubtful().contains(key) ? briefly(loaded.next()) : loaded.next();
            })
        .toList();
  }

  /** A veto would make each waiter load for itself, just when Redis is down. */
  private static Loaded briefly(Loaded loaded) {
    if (!(loaded instanceof Loaded.Value value)) {
      return loaded;
    }
    Duration own = value.ttl();
    return own != null && !own.isZero() && own.compareTo(DOUBTFUL_TTL) <= 0
        ? value
        : new Loaded.Value(value.value(), DOUBTFUL_TTL).withTags(value.tags());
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
    CompletableFuture<Backlog.Found> search = search(unanswered);
    return (caller.isBlocking()
            ? CompletableFuture.completedFuture(decode(caller, unanswered, search.join()))
            : search.thenApplyAsync(found -> decode(caller, unanswered, found), workers))
        .thenApply(
            pending ->
                IntStream.range(0, answers.size())
                    .mapToObj(
                        i -> {
                          Loaded.Value put = pending.values().get(typedKeys.get(i));
                          return put == null
                              ? answers.get(i)
                              : new Answer(put.value(), Answer.Source.STORE, 0, null);
                        })
                    .toList());
  }

  /** A filter is built from the database, which lacks the keys that are pending. */
  private static boolean isNothing(Answer answer) {
    return !answer.isPresent() || answer.source() == Answer.Source.FILTER;
  }

  private CompletableFuture<Backlog.Found> search(List<TypedKey> typedKeys) {
    return backlog.find(typedKeys.stream().map(key -> Backlog.idOf(key.key())).toList());
  }

  private Pending decode(Caller caller, List<TypedKey> typedKeys, Backlog.Found found) {
    TransactionScope transaction = caller.transaction();
    TransactionPuts own =
        transaction != null && transaction.actionOf(backlog) instanceof TransactionPuts puts
            ? puts
            : null;
    Pending pending = new Pending(new HashMap<>(), new HashSet<>());
    for (TypedKey key : typedKeys) {
      String id = Backlog.idOf(key.key());
      ReadyPut uncommitted = own == null ? null : own.find(id);
      byte[] put = uncommitted != null ? uncommitted.bytes() : found.puts().get(id);
      try {
        if (put != null) {
          pending
              .values()
              .put(key, new Loaded.Value(codec.value(StoredPut.parse(put), key.codec())));
        } else if (found.unanswered().contains(id)) {
          pending.doubtful().add(key);
        }
      } catch (UnreadableException anotherType) {
        pending.doubtful().add(key);
      }
    }
    return pending;
  }
}
