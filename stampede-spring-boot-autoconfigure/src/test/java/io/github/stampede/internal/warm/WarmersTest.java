package io.github.stampede.internal.warm;

import static io.github.stampede.many.EngineNode.CACHE;
import static io.github.stampede.many.EngineNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.warm.WarmingProgress.State;
import io.github.stampede.many.EngineNode;
import io.github.stampede.many.Resources;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.scheduling.support.CronExpression;

class WarmersTest {
  private static final Duration LONG = Duration.ofMinutes(4);
  private static final WarmingSettings ONCE = new WarmingSettings(true, null, null, 10, 0, LONG);

  private record Alarm(Duration delay, Runnable task) {}

  @RegisterExtension final Resources resources = new Resources();
  private final EngineNode node = resources.add(EngineNode.inMemory());
  private final CacheState cacheState = node.cache(Policy.builder());
  private final Warmers warmers = new Warmers(null);
  private final BlockingQueue<Alarm> alarms = new LinkedBlockingQueue<>();
  private final AtomicInteger runs = new AtomicInteger();
  private final AtomicInteger closed = new AtomicInteger();
  private volatile Supplier<Stream<Long>> keys = () -> Stream.of(1L);
  private volatile LongFunction<String> rows = id -> "row";

  @AfterEach
  void stop() throws InterruptedException {
    warmers.stop(Duration.ZERO);
  }

  @Test
  void anIntervalCountsFromTheEndOfEachRun() throws InterruptedException {
    begin(new WarmingSettings(true, Duration.ofHours(2), null, 10, 0, Duration.ZERO));

    for (int run = 1; run <= 3; run++) {
      Alarm alarm = alarms.take();
      assertThat(alarm.delay()).isEqualTo(Duration.ofHours(2));
      assertThat(runs).hasValue(run);
      alarm.task().run();
    }
  }

  @Test
  void aCronScheduleWaitsForItsTimeWhenThereIsNoRunAtStartUp() throws InterruptedException {
    ZonedDateTime target = ZonedDateTime.now(ZoneId.systemDefault()).plusHours(3);
    CronExpression cron =
        CronExpression.parse("0 %d %d * * *".formatted(target.getMinute(), target.getHour()));
    begin(new WarmingSettings(false, null, cron, 10, 0, LONG));
    warmers.awaitReadiness();

    Alarm alarm = alarms.take();
    assertThat(alarm.delay()).isBetween(Duration.ofMinutes(110), Duration.ofHours(3));
    assertThat(state()).isEqualTo(State.IDLE);
    alarm.task().run();
    alarms.take();
    assertThat(state()).isEqualTo(State.DONE);
  }

  @Test
  void aFailedRunReleasesReadinessAndIsRetriedEverLaterUntilOneSucceeds()
      throws InterruptedException {
    keys =
        () -> {
          throw new IllegalStateException("The database is down");
        };
    begin(ONCE);
    warmers.awaitReadiness();
    assertThat(state()).isEqualTo(State.FAILED);

    Alarm first = alarms.take();
    first.task().run();
    Alarm second = alarms.take();
    keys = () -> Stream.of(1L);
    second.task().run();

    eventually(() -> state() == State.DONE);
    assertThat(List.of(first.delay(), second.delay()))
        .containsExactly(Duration.ofSeconds(10), Duration.ofSeconds(20));
    assertThat(alarms).isEmpty();
  }

  @Test
  void readinessIsReleasedAtItsTimeoutAndTheOneRunGoesOn() throws InterruptedException {
    CompletableFuture<String> row = new CompletableFuture<>();
    rows = id -> row.join();
    begin(new WarmingSettings(true, null, null, 10, 0, Duration.ofMillis(20)));

    warmers.awaitReadiness();

    assertThat(state()).isEqualTo(State.RUNNING);
    assertThat(warmers.start(CACHE)).isEqualTo(Warmers.Start.ALREADY_RUNNING);
    assertThat(warmers.start("other")).isEqualTo(Warmers.Start.NO_WARMER);
    row.complete("row");
    eventually(() -> state() == State.DONE);
    assertThat(warmers.start(CACHE)).isEqualTo(Warmers.Start.STARTED);
  }

  @Test
  void stoppingEndsAnEndlessRunAndClosesItsStream() throws InterruptedException {
    keys = () -> Stream.iterate(0L, id -> id + 1);
    begin(new WarmingSettings(true, Duration.ofHours(1), null, 10, 1, Duration.ZERO));
    eventually(() -> warmers.progress(CACHE).orElseThrow().keys() > 0);

    warmers.stop(LONG);

    assertThat(state()).isEqualTo(State.STOPPED);
    assertThat(closed).hasValue(1);
    assertThat(alarms).isEmpty();
  }

  @Test
  void aLoaderThatOutlastsTheGraceIsInterrupted() throws InterruptedException {
    CountDownLatch loading = new CountDownLatch(1);
    CountDownLatch interrupted = new CountDownLatch(1);
    rows =
        id -> {
          loading.countDown();
          try {
            new CountDownLatch(1).await();
          } catch (InterruptedException e) {
            interrupted.countDown();
          }
          return "row";
        };
    begin(ONCE);
    loading.await();

    warmers.stop(Duration.ofMillis(10));

    assertThat(interrupted.await(LONG.toSeconds(), TimeUnit.SECONDS)).isTrue();
    assertThat(closed).hasValue(1);
  }

  private State state() {
    return warmers.progress(CACHE).orElseThrow().state();
  }

  private void begin(WarmingSettings settings) {
    StampedeWarmer<Long> warmer =
        StampedeWarmer.of(
            CACHE,
            () -> {
              runs.incrementAndGet();
              return keys.get().onClose(closed::incrementAndGet);
            },
            ids -> {
              Request request = Request.get(cacheState, EngineNode.origin(rows));
              WarmingBatch.askAll(
                  request,
                  asked ->
                      CompletableFuture.completedFuture(
                          node.engine.getAll(asked, EngineNode.typedKeys(ids))));
            });
    warmers.add(warmer, settings, cacheState, new ManualAlarms());
    warmers.begin();
  }

  /** Hands what is scheduled to the test. */
  private final class ManualAlarms implements EngineEnvironment {
    @Override
    public Timer schedule(long delayNanos, Runnable task) {
      Alarm alarm = new Alarm(Duration.ofNanos(delayNanos), task);
      alarms.add(alarm);
      return () -> alarms.remove(alarm);
    }

    @Override
    public long nanos() {
      return node.env.nanos();
    }

    @Override
    public double draw() {
      return node.env.draw();
    }

    @Override
    public long token() {
      return node.env.token();
    }

    @Override
    public void execute(Runnable task) {
      node.env.execute(task);
    }
  }
}
