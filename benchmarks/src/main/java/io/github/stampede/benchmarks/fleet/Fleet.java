package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The nodes of one application, which share a cache. */
public record Fleet(List<Node> nodes) implements AutoCloseable {
  /** Long enough for every node to have its order, and its threads, before the work begins. */
  private static final long NOTICE_MILLIS = 300;

  /** Starts one node for each time that a JVM is listed. */
  public static Fleet open(List<Jvm> jvms, Setup setup) {
    return new Fleet(all(jvms.stream().map(jvm -> jvm.open(setup)).toList()).join());
  }

  /** A moment at which work that is ordered now can begin. */
  public static long soon() {
    return Moment.inMillis(NOTICE_MILLIS);
  }

  public <R extends Serializable> CompletableFuture<List<R>> start(Order<R> order) {
    return all(nodes.stream().map(node -> node.start(order)).toList());
  }

  public <R extends Serializable> List<R> run(Order<R> order) {
    return start(order).join();
  }

  /** Starts open-loop traffic, at a rate for the whole fleet. */
  public CompletableFuture<Calls> traffic(
      long start, Duration length, double perSecond, Keys keys) {
    List<CompletableFuture<Calls>> shares = new ArrayList<>();
    for (Node node : nodes) {
      shares.add(
          node.start(new Traffic(start, length, perSecond / nodes.size(), keys, shares.size())));
    }
    return all(shares).thenApply(Calls::sum);
  }

  /** Starts callers who all want one key at one moment. */
  public CompletableFuture<Calls> herd(long start, int callers, long key) {
    return start(new Herd(start, callers / nodes.size(), key)).thenApply(Calls::sum);
  }

  /** Opens the connections and runs the hit and miss paths, on keys that nothing else uses. */
  public Fleet warmed(int keys) {
    run(new Orders.Fill(1_000_000, keys, 5));
    return this;
  }

  @Override
  public void close() {
    nodes.stream().map(Node::close).toList().forEach(CompletableFuture::join);
  }

  private static <T> CompletableFuture<List<T>> all(List<CompletableFuture<T>> futures) {
    return CompletableFuture.allOf(futures.toArray(new CompletableFuture<?>[0]))
        .thenApply(done -> futures.stream().map(CompletableFuture::join).toList());
  }
}
