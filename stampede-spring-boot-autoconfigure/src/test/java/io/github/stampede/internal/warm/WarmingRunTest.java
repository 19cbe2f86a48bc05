package io.github.stampede.internal.warm;

import static io.github.stampede.many.EngineNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.warm.WarmingProgress.State;
import io.github.stampede.many.EngineNode;
import io.github.stampede.many.RedisDeployment;
import io.github.stampede.many.Resources;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WarmingRunTest {
  private static final WarmingSettings TENS =
      new WarmingSettings(true, null, null, 10, 0, Duration.ZERO);

  @RegisterExtension final Resources resources = new Resources();
  private final FakePace pace = new FakePace();
  private final List<Long> loaded = new CopyOnWriteArrayList<>();
  private final AtomicInteger pulled = new AtomicInteger();
  private final AtomicInteger closed = new AtomicInteger();
  private EngineNode node = resources.add(EngineNode.inMemory());
  private CacheState cacheState = node.cache(Policy.builder().jitter(0));
  private LongFunction<String> rows = id -> "row";

  @Test
  void loadsWhatIsNotFreshAndClosesTheStream() {
    LongStream.range(0, 12).forEach(id -> node.get(cacheState, id, rows));

    WarmingProgress result = warm(25, TENS);

    assertThat(loaded).containsExactlyElementsOf(LongStream.range(12, 25).boxed().toList());
    assertThat(List.of(result.state(), result.keys(), result.loaded(), result.skipped()))
        .isEqualTo(List.of(State.DONE, 25L, 13L, 12L));
    assertThat(closed).hasValue(1);
    assertThat(node.get(cacheState, 24, rows).source()).isEqualTo(Answer.Source.STORE);
  }

  @Test
  void skipsAKeyThatIsBeingLoadedWithoutWaitingForIt() {
    AtomicBoolean loading = new AtomicBoolean();
    node.getAsync(
        cacheState,
        3,
        (typedKeys, loadStack) -> {
          loading.set(true);
          return new CompletableFuture<>();
        });
    eventually(loading::get);

    assertThat(warm(10, TENS).skipped()).isOne();
    assertThat(loaded).hasSize(9).doesNotContain(3L);
  }

  @Test
  void onlyLoadedKeysCountTowardsTheRate() {
    WarmingSettings fiftyASecond = new WarmingSettings(true, null, null, 10, 50, Duration.ZERO);

    assertThat(warm(110, fiftyASecond).elapsed()).isEqualTo(Duration.ofSeconds(2));
    assertThat(warm(110, fiftyASecond).elapsed()).isZero();
  }

  @Test
  void warmedEntriesDoNotExpireTogetherEvenWithoutJitter() {
    warm(200, TENS);

    List<Long> ttls =
        LongStream.range(0, 200)
            .mapToObj(id -> node.engine.inspect(EngineNode.key(id)).join().records().get(0))
            .map(record -> record.age().plus(record.freshFor()).toSeconds())
            .toList();
    assertThat(ttls).allSatisfy(ttl -> assertThat(ttl).isBetween(270L, 300L));
    assertThat(Set.copyOf(ttls)).hasSizeGreaterThan(20);
  }

  @Test
  void aStreamMadeByFlatMapIsStillReadABatchAtATime() {
    List<Integer> ahead = new ArrayList<>();
    rows =
        id -> {
          ahead.add(pulled.get() - (int) id);
          return "row";
        };

    run(() -> Stream.of(1000).flatMap(this::keys), this::warmBatch, TENS);

    assertThat(ahead).hasSize(1000).allMatch(count -> count <= 10);
  }

  @Test
  void aFailingBatchIsSkippedAndTheRestAreWarmed() {
    rows = id -> id == 15 ? fail() : "row";

    WarmingProgress result = warm(40, TENS);

    assertThat(List.of(result.state(), result.loaded(), result.failed()))
        .isEqualTo(List.of(State.DONE, 30L, 10L));
    assertThat(result.failure()).isEqualTo(ArithmeticException.class.getName());
  }

  @Test
  void anOriginThatKeepsFailingIsGivenPausesAndThenLeftAlone() {
    rows = id -> fail();

    WarmingProgress result = warm(10_000, TENS);

    assertThat(result.state()).isEqualTo(State.FAILED);
    assertThat(loaded).hasSize(WarmingRun.MOST_SETBACKS_IN_A_ROW);
    assertThat(result.elapsed()).isBetween(Duration.ofSeconds(20), Duration.ofSeconds(25));
    assertThat(closed).hasValue(1);
  }

  @Test
  void valuesThatTheValidatorRejectsDoNotFailTheirBatches() {
    node = resources.add(EngineNode.inMemory());
    cacheState =
        node.engine.cacheState(
            new CacheDefinition(EngineNode.CACHE, Policy.builder().build())
                .withValidator("row"::equals));
    rows = id -> id % 10 == 0 ? "bad" : "row";

    WarmingProgress result = warm(200, TENS);

    assertThat(List.of(result.state(), result.loaded(), result.failed()))
        .isEqualTo(List.of(State.DONE, 180L, 0L));
  }

  @Test
  @Tag("redis")
  void duringAnOutageTheOriginIsSparedAndTheBatchIsRepeatedAfterwards() {
    RedisProcess redis = resources.add(RedisProcess.start());
    node =
        resources.add(
            EngineNode.on(
                resources.add(RedisDeployment.connect(redis.host(), redis.port())),
                "t:",
                Duration.ofSeconds(1)));
    cacheState = node.cache(Policy.builder());
    redis.kill();
    eventually(
        () ->
            node.store
                .get(EngineNode.key(0))
                .handle((reading, failure) -> node.store.isDegraded())
                .join());
    assertThat(warm(30, TENS).state()).isEqualTo(State.FAILED);
    assertThat(loaded).isEmpty();

    AtomicBoolean restarted = new AtomicBoolean();
    pace.onPause =
        () -> {
          if (!restarted.getAndSet(true)) {
            redis.restart();
          }
          eventually(() -> !node.store.isDegraded());
        };

    assertThat(warm(30, TENS).state()).isEqualTo(State.DONE);
    assertThat(restarted).isTrue();
    assertThat(LongStream.range(0, 30))
        .allMatch(id -> redis.number("EXISTS", "t:{products:" + id + "}") == 1);
  }

  @Test
  void aLoaderThatNeverReachesTheCacheEndsTheRunAtItsFirstBatch() {
    WarmingProgress result = run(() -> keys(100), loaded::addAll, TENS);

    assertThat(result.state()).isEqualTo(State.FAILED);
    assertThat(loaded).hasSize(10);
  }

  @Test
  void aNullKeyEndsTheRunAndNamesTheCache() {
    StampedeWarmer<Long> warmer =
        StampedeWarmer.of(EngineNode.CACHE, () -> Stream.of(1L, null), this::warmBatch);

    assertThatThrownBy(() -> warmer.forEachKey(key -> {}))
        .hasMessageContainingAll("products", "Filter nulls");
    assertThat(new WarmingRun<>(warmer, TENS, cacheState, pace, Runnable::run).run().state())
        .isEqualTo(State.FAILED);
  }

  @Test
  void aCacheThatIsSwitchedOffIsNotWarmed() {
    node.store.switchOff(EngineNode.CACHE).join();
    eventually(() -> !cacheState.isEnabled());

    assertThat(warm(100, TENS).state()).isEqualTo(State.STOPPED);
    assertThat(pulled).hasValue(0);
  }

  private static String fail() {
    throw new ArithmeticException("A bad row");
  }

  private WarmingProgress warm(int count, WarmingSettings settings) {
    return run(() -> keys(count), this::warmBatch, settings);
  }

  private WarmingProgress run(
      Supplier<Stream<Long>> keys, Consumer<List<Long>> loader, WarmingSettings settings) {
    return new WarmingRun<>(
            StampedeWarmer.of(EngineNode.CACHE, keys, loader),
            settings,
            cacheState,
            pace,
            Runnable::run)
        .run();
  }

  private Stream<Long> keys(int count) {
    return LongStream.range(0, count)
        .boxed()
        .peek(id -> pulled.incrementAndGet())
        .onClose(closed::incrementAndGet);
  }

  private void warmBatch(List<Long> ids) {
    Request request =
        Request.get(
            cacheState,
            EngineNode.origin(
                id -> {
                  loaded.add(id);
                  return rows.apply(id);
                }));
    WarmingBatch.askAll(
        request, asked -> node.engine.getAllAsync(asked, EngineNode.typedKeys(ids)));
  }

  /** Time passes only in pauses. */
  private static final class FakePace implements WarmingClock {
    Runnable onPause = () -> {};
    private long now;

    @Override
    public long nanos() {
      return now;
    }

    @Override
    public boolean pause(long nanos) {
      now += nanos;
      if (nanos > 0) {
        onPause.run();
      }
      return true;
    }
  }
}
