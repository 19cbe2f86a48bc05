package io.github.stampede.benchmarks.fleet;

import java.io.Serializable;
import java.util.concurrent.CompletableFuture;

/** One application in a child JVM. */
public record Node(Jvm jvm, String name) {
  @SuppressWarnings("unchecked") // The reply is what the order returned.
  public <R extends Serializable> CompletableFuture<R> start(Order<R> order) {
    return (CompletableFuture<R>) jvm.send(new Message.Run(name, order));
  }

  public <R extends Serializable> R run(Order<R> order) {
    return start(order).join();
  }

  CompletableFuture<?> close() {
    return jvm.send(new Message.Close(name));
  }
}
