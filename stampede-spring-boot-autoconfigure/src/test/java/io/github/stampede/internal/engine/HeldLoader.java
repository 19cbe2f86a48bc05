package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** A loader that counts its runs, and holds each until the test lets go. */
final class HeldLoader implements Callable<Object> {
  private final Callable<?> result;
  private final AtomicInteger runs = new AtomicInteger();
  private final CountDownLatch released = new CountDownLatch(1);

  HeldLoader(String value) {
    this(() -> value);
  }

  HeldLoader(Callable<?> result) {
    this.result = result;
  }

  @Override
  public Object call() throws Exception {
    runs.incrementAndGet();
    released.await();
    return result.call();
  }

  int runs() {
    return runs.get();
  }

  void awaitRuns(int count) {
    EngineFleet.eventually(() -> assertThat(runs.get()).isGreaterThanOrEqualTo(count));
  }

  void release() {
    released.countDown();
  }
}
