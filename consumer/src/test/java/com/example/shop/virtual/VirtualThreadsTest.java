package com.example.shop.virtual;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.shop.Product;
import com.example.shop.RunningShop;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.core.task.AsyncTaskExecutor;

/** This run has one carrier thread, so a caller that kept it while waiting would stop the rest. */
class VirtualThreadsTest extends RunningShop {
  private static final int KEYS = 20;

  @Test
  void thisRunIsOnJdk25WithBootsVirtualThreads(
      @Autowired @Qualifier("applicationTaskExecutor") AsyncTaskExecutor tasks) throws Exception {
    assertThat(Runtime.version().feature()).isEqualTo(25);
    assertThat(tasks.submit(() -> Thread.currentThread().isVirtual()).get()).isTrue();
  }

  @Test
  void thousandsOfVirtualThreadsCostOneLoadForEachKey() throws Exception {
    List<Callable<Boolean>> callers =
        LongStream.range(0, 100 * KEYS)
            .map(caller -> 100 + caller % KEYS)
            .<Callable<Boolean>>mapToObj(id -> () -> catalogue.find(id).equals(Product.of(id)))
            .toList();

    try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
      for (Future<Boolean> answer : threads.invokeAll(callers)) {
        assertThat(answer.get()).isTrue();
      }
    }

    assertThat(LongStream.range(100, 100 + KEYS).mapToInt(database::queriesFor)).containsOnly(1);
  }
}
