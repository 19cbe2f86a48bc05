package io.github.stampede.internal.system;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WorkersTest {
  private static final int LIMIT = 60;

  private final Semaphore started = new Semaphore(0);
  private final CountDownLatch release = new CountDownLatch(1);
  private final BlockingQueue<Runnable> pauses = new LinkedBlockingQueue<>();
  private Workers workers;

  @AfterEach
  void close() throws InterruptedException {
    workers.close(Duration.ZERO, Duration.ofSeconds(LIMIT));
  }

  @Test
  void noTaskWaitsBehindABlockedOneWhileThereIsRoom() throws Exception {
    workers = new Workers(50, Thread::new, pauses::add);

    for (int i = 0; i < 50; i++) {
      workers.execute(this::block);
    }

    assertThat(started.tryAcquire(50, LIMIT, SECONDS)).isTrue();
  }

  @Test
  void aBurstOfTasksDoesNotGetAThreadEach() throws Exception {
    AtomicInteger threads = new AtomicInteger();
    ThreadFactory slowToStart =
        work -> {
          threads.incrementAndGet();
          return new Thread(
              () -> {
                block();
                work.run();
              });
        };
    workers = new Workers(512, slowToStart, pauses::add);
    CountDownLatch done = new CountDownLatch(400);

    for (int i = 0; i < 400; i++) {
      workers.execute(done::countDown);
    }

    assertThat(threads).hasValue(1);
    release.countDown();
    assertThat(done.await(LIMIT, SECONDS)).isTrue();
  }

  @Test
  void withoutRoomATaskWaitsForAWorkerAndDoesNotGetItsInterrupt() throws Exception {
    workers = new Workers(1, Thread::new, pauses::add);
    CompletableFuture<Thread> first = new CompletableFuture<>();
    workers.execute(
        () -> {
          first.complete(Thread.currentThread());
          block();
          Thread.currentThread().interrupt();
        });
    Thread worker = first.get(LIMIT, SECONDS);

    CompletableFuture<Boolean> interrupted =
        CompletableFuture.supplyAsync(Thread::interrupted, workers);
    CompletableFuture<Thread> last = CompletableFuture.supplyAsync(Thread::currentThread, workers);
    release.countDown();

    assertThat(interrupted.get(LIMIT, SECONDS)).isFalse();
    assertThat(last.get(LIMIT, SECONDS)).isSameAs(worker);
  }

  @Test
  void withoutRoomAnotherWorkerStartsOnceNoTaskHasBegunForAPause() throws Exception {
    workers = new Workers(1, Thread::new, pauses::add);
    workers.execute(this::block);
    started.acquire();
    CompletableFuture<Void> queued = CompletableFuture.runAsync(() -> {}, workers);
    assertThat(queued).isNotDone();

    pauses.take().run();

    assertThat(queued).succeedsWithin(Duration.ofSeconds(LIMIT));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 8})
  void aTaskThatArrivesAsTheWorkersLeaveIsRun(int most) throws Exception {
    workers = new Workers(most, Thread::new, pauses::add);

    for (int i = 0; i < 5_000; i++) {
      workers.execute(started::release);
      assertThat(started.tryAcquire(LIMIT, SECONDS)).isTrue();
    }
  }

  @Test
  void closingInterruptsWhatRunsAndLosesNoTask() throws Exception {
    workers = new Workers(1, Thread::new, pauses::add);
    workers.execute(this::block);
    started.acquire();
    CompletableFuture<Void> queued = CompletableFuture.runAsync(() -> {}, workers);

    close();

    assertThat(queued).isCompleted();
    assertThat(CompletableFuture.runAsync(() -> {}, workers)).isCompleted();
  }

  @Test
  void whenNoThreadCanBeMadeTheCallerRunsTheTask() {
    workers =
        new Workers(
            1,
            task -> {
              throw new OutOfMemoryError("unable to create native thread");
            },
            pauses::add);

    assertThat(CompletableFuture.runAsync(() -> {}, workers)).isCompleted();
    assertThat(CompletableFuture.runAsync(() -> {}, workers)).isCompleted();
  }

  private void block() {
    started.release();
    try {
      release.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
