package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.EngineFleet.result;
import static io.github.stampede.internal.engine.EngineFleet.results;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The application's code may use a cache wherever the engine calls it. */
@Tag("redis")
class UserCallbacksTest {
  private final EngineFleet fleet = new EngineFleet();
  private final TestNode node = fleet.node(Policy.builder());

  @AfterEach
  void close() {
    fleet.close();
  }

  @Test
  void aValidatorMayReadAnotherCache() {
    TestNode validated =
        cache(
            settings("validated")
                .withValidator(value -> node.get("limit", () -> "ok").equals("ok")));

    assertThat(
            result(
                    fleet.call(
                        () ->
                            validated.answer(
                                typedKey("validated", 1), TestNode.origin(() -> "value"))))
                .value())
        .isEqualTo("value");
    assertThat(
            result(validated.ask(typedKey("validated", 2), TestNode.origin(() -> "value"))).value())
        .isEqualTo("value");
  }

  @Test
  void aValidatorMayReadTheKeyThatItValidates() {
    AtomicReference<TestNode> self = new AtomicReference<>();
    TypedKey typedKey = typedKey("own", 1);
    self.set(
        cache(
            settings("own")
                .withValidator(
                    value ->
                        self.get().answer(typedKey, TestNode.origin(() -> "inner")).isPresent())));

    assertThat(
            result(fleet.call(() -> self.get().answer(typedKey, TestNode.origin(() -> "outer"))))
                .value())
        .isEqualTo("outer");
  }

  @Test
  void aSerializerMayReadAnotherCacheInABatchOfMissesAndOfLocalHits() {
    Codec looksUp =
        new Codec() {
          @Override
          public int shape() {
            return UNTYPED;
          }

          @Override
          public Encoded encode(Object value) {
            node.peek("dictionary");
            return TextCodec.TEXT.encode(value);
          }

          @Override
          public Decoded decode(byte[] bytes, int offset, int length) {
            node.peek("dictionary");
            return new Decoded(TextCodec.TEXT.decode(bytes, offset, length).value(), false);
          }
        };
    Policy local =
        Policy.builder()
            .local(new Policy.Local(Policy.Local.Mode.ALL, 10, 0, Duration.ofMinutes(1), false))
            .build();
    CacheState cacheState = node.engine().cacheState(new CacheDefinition("coded", local));
    List<TypedKey> typedKeys =
        List.of(
            new TypedKey(Key.of("coded", "1"), looksUp),
            new TypedKey(Key.of("coded", "2"), looksUp));
    Origin origin =
        (asked, loadStack) ->
            CompletableFuture.completedFuture(
                asked.stream().<Loaded>map(typedKey -> new Loaded.Value("value")).toList());

    for (int i = 0; i < 3; i++) {
      assertThat(
              result(
                  fleet.call(
                      () -> node.engine().getAll(Request.get(cacheState, origin), typedKeys))))
          .extracting(Answer::value)
          .containsExactly("value", "value");
    }
  }

  @Test
  void moreBlockedLoadersThanWorkersStopNeitherEachOtherNorOtherCaches() {
    TestNode outer = cache(settings("outer"));
    TestNode inner = cache(settings("inner"));
    HeldLoader blocked = new HeldLoader("value");
    node.put("hit", "third");
    List<CompletableFuture<Answer>> calls =
        IntStream.range(0, 700)
            .mapToObj(
                i ->
                    outer.ask(
                        typedKey("outer", i),
                        onAWorker(
                            () -> {
                              blocked.call();
                              return inner
                                  .ask(typedKey("inner", i), onAWorker(() -> "inner"))
                                  .join()
                                  .value();
                            })))
            .toList();
    blocked.awaitRuns(512);

    assertThat(result(node.ask("hit", onAWorker(() -> "loaded"))).value()).isEqualTo("third");
    assertThat(result(node.ask("miss", onAWorker(() -> "loaded"))).value()).isEqualTo("loaded");
    blocked.release();
    assertThat(results(calls)).extracting(Answer::value).containsOnly("inner");
  }

  @Test
  void moreBlockedContinuationsThanWorkersAllGoOn() {
    HeldLoader held = new HeldLoader("value");
    List<CompletableFuture<Object>> calls =
        IntStream.range(0, 700)
            .mapToObj(
                i ->
                    node.ask("key", onAWorker(held))
                        .thenApply(
                            answer -> node.ask("next", onAWorker(() -> "next")).join().value()))
            .toList();
    EngineFleet.eventually(() -> assertThat(node.waiters()).isEqualTo(699));

    held.release();

    assertThat(results(calls)).containsOnly("next");
  }

  private static Origin onAWorker(Callable<?> loader) {
    return new Origin() {
      @Override
      public CompletionStage<List<Loaded>> load(List<TypedKey> typedKeys, LoadStack loadStack)
          throws Throwable {
        return TestNode.origin(loader).load(typedKeys, loadStack);
      }

      @Override
      public boolean needsWorker() {
        return true;
      }
    };
  }

  private static CacheDefinition settings(String cache) {
    return new CacheDefinition(cache, Policy.builder().build());
  }

  private static TypedKey typedKey(String cache, int key) {
    return new TypedKey(Key.of(cache, Integer.toString(key)), TextCodec.TEXT);
  }

  private TestNode cache(CacheDefinition settings) {
    return new TestNode(node.engine(), node.engine().cacheState(settings), node.store());
  }
}
