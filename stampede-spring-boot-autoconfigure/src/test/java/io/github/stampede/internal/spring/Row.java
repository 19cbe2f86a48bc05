package io.github.stampede.internal.spring;

import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One row of a {@link Database}, whose loads can be counted, held and failed. */
final class Row {
  final String id = UUID.randomUUID().toString();

  private final AtomicInteger loads = new AtomicInteger();
  private volatile @Nullable Product product = new Product(id, 1);
  private volatile @Nullable RuntimeException failure;
  private volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);

  /** Reads the row now, and returns it once the gate is open. */
  CompletableFuture<Product> load() {
    Product read = product;
    RuntimeException thrown = failure;
    CompletableFuture<Void> held = gate;
    loads.incrementAndGet();
    return held.thenCompose(
        open ->
            thrown == null
                ? CompletableFuture.completedFuture(read)
                : CompletableFuture.failedFuture(thrown));
  }

  int loads() {
    return loads.get();
  }

  void awaitLoads(int count) {
    Eventually.holds(() -> loads() >= count);
  }

  Product version(int version) {
    return new Product(id, version);
  }

  Product update(int version) {
    product = version(version);
    return version(version);
  }

  void delete() {
    product = null;
  }

  void failWith(@Nullable RuntimeException thrown) {
    failure = thrown;
  }

  /** Holds the loads that begin from now on, until the task that is returned has run. */
  Runnable hold() {
    CompletableFuture<Void> closed = new CompletableFuture<>();
    gate = closed;
    return () -> closed.complete(null);
  }

  /** Lets later loads through, while those that are held stay held. */
  void holdNoMore() {
    gate = CompletableFuture.completedFuture(null);
  }
}
