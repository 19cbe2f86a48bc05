package io.github.stampede;

import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.transaction.support.TransactionOperations;
import org.springframework.util.Assert;

/** The user's stream of keys, and the transaction that it is read in. */
record KeySource<K>(
    Supplier<? extends Stream<? extends K>> keys, TransactionOperations transaction) {
  private static final String NO_STREAM =
      "The keys of cache '%s' are null. Supply an empty Stream instead.";
  private static final String NULL_KEY =
      "One of the keys of cache '%s' is null. Filter nulls out of the Stream.";

  KeySource(Supplier<? extends Stream<? extends K>> keys) {
    this(keys, TransactionOperations.withoutTransaction());
  }

  KeySource {
    Assert.notNull(keys, "The supplier of keys is null. Pass one that opens a new Stream.");
    Assert.notNull(transaction, "The transaction is null. Pass a TransactionTemplate.");
  }

  void forEach(String cacheName, Consumer<? super K> action) {
    transaction.executeWithoutResult(
        status -> {
          try (Stream<? extends K> stream = keys.get()) {
            Assert.state(stream != null, () -> NO_STREAM.formatted(cacheName));
            // Not an iterator, which would buffer the whole inner stream of a flatMap.
            stream
                .sequential()
                .forEachOrdered(
                    key -> {
                      Assert.state(key != null, () -> NULL_KEY.formatted(cacheName));
                      action.accept(key);
                    });
          }
        });
  }
}
