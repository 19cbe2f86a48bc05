package io.github.stampede.internal.engine;

import static io.github.stampede.internal.engine.Fleet.result;
import static io.github.stampede.internal.engine.Fleet.results;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Subject;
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
  private final Fleet fleet = new Fleet();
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
                                subject("validated", 1), TestNode.origin(() -> "value"))))
                .value())
        .isEqualTo("value");
    assertThat(
            result(validated.ask(subject("validated", 2), TestNode.origin(() -> "value"))).value())
        .isEqualTo("value");
  }

  @Test
  void aValidatorMayReadTheKeyThatItValidates() {
    AtomicReference<TestNode> self = new AtomicReference<>();
    Subject subject = subject("own", 1);
    self.set(
        cache(
            settings("own")
                .withValidator(
                    value ->
                        self.get().answer(subject, TestNode.origin(() -> "inner")).isPresent())));

    assertThat(
            result(fleet.call(() -> self.get().answer(subject, TestNode.origin(() -> "outer"))))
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
    Region region = node.engine().region(new RegionSettings("coded", local));
    List<Subject> subjects =
        List.of(
            new Subject(Key.of("coded", "1"), looksUp), new Subject(Key.of("coded", "2"), looksUp));
    Origin origin =
        (asked, nesting) ->
            CompletableFuture.completedFuture(
                asked.stream().<Loaded>map(subject -> new Loaded.Value("value")).toList());

    for (int i = 0; i < 3; i++) {
      assertThat(
              result(fleet.call(() -> node.engine().getAll(Request.get(region, origin), subjects))))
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
                        subject("outer", i),
                        onAWorker(
                            () -> {
                              blocked.call();
                              return inner
                                  .ask(subject("inner", i), onAWorker(() -> "inner"))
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
    Fleet.eventually(() -> assertThat(node.waiters()).isEqualTo(699));

    held.release();

    assertThat(results(calls)).containsOnly("next");
  }

  private static Origin onAWorker(Callable<?> loader) {
    return new Origin() {
      @Override
      public CompletionStage<List<Loaded>> load(List<Subject> subjects, Nesting nesting)
          throws Throwable {
        return TestNode.origin(loader).load(subjects, nesting);
      }

      @Override
      public boolean needsWorker() {
        return true;
      }
    };
  }

  private static RegionSettings settings(String cache) {
    return new RegionSettings(cache, Policy.builder().build());
  }

  private static Subject subject(String cache, int key) {
    return new Subject(Key.of(cache, Integer.toString(key)), TextCodec.TEXT);
  }

  private TestNode cache(RegionSettings settings) {
    return new TestNode(node.engine(), node.engine().region(settings), node.store());
  }
}
