package io.github.stampede.internal.spring.transaction;

import java.util.concurrent.CompletableFuture;

/** Work that a transaction gathers, and that is done only if it commits. */
public interface CommitAction {
  /** A failure is thrown to the code that committed. */
  CompletableFuture<?> committed();

  void savepoint(Object savepoint);

  /** The savepoint may be older than this action, which was then not told of it. */
  void rolledBackTo(Object savepoint);
}
