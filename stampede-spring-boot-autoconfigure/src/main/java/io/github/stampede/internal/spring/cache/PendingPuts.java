package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * All that a read knows of write-behind: it lets the read see the puts that the database does not
 * have yet.
 */
@FunctionalInterface
public interface PendingPuts {
  /** A loader that gives pending puts, and asks the origin only for the other keys. */
  Loader before(Loader origin);

  /** Answers with a pending put wherever the cache said "nothing" without a load. */
  default CompletableFuture<List<Answer>> complete(
      Caller caller, List<TypedKey> typedKeys, List<Answer> answers) {
    return CompletableFuture.completedFuture(answers);
  }
}
