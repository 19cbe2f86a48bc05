package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** A loader that waits until the test lets it return. */
final class Gate implements Callable<String> {
  private final CountDownLatch entered = new CountDownLatch(1);
  private final CountDownLatch opened = new CountDownLatch(1);

  @Override
  public String call() throws InterruptedException {
    entered.countDown();
    assertThat(opened.await(2, TimeUnit.MINUTES)).isTrue();
    return "loaded";
  }

  void awaitEntered() throws InterruptedException {
    assertThat(entered.await(1, TimeUnit.MINUTES)).isTrue();
  }

  void open() {
    opened.countDown();
  }
}
