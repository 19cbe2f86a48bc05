package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TypedKey;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** A refresh whose result {@code unless} vetoes takes out the value that it saw, and no more. */
class VetoedRefreshTest {
  private final ManualEnvironment time = new ManualEnvironment();
  private final TestNode node = time.node(policy());
  private final TestNode other = time.node(policy());
  private final CompletableFuture<List<Loaded>> result = new CompletableFuture<>();

  private static PolicyBuilder policy() {
    return Policy.builder().ttl(Duration.ofSeconds(10)).staleWhileRevalidate(Duration.ofMinutes(1));
  }

  @Test
  void theOldValueIsNoLongerServed() {
    startRefresh();

    veto();

    assertThat(other.inspect("key").records()).isEmpty();
  }

  @Test
  void aValueThatWasPutMeanwhileStays() {
    startRefresh();
    other.put("key", "newer");

    veto();

    assertThat(other.peek("key").value()).isEqualTo("newer");
  }

  @Test
  void anotherReadersRecordStays() {
    TypedKey tagged = TestNode.typedKey("key", "shop");
    startRefresh(
        () -> other.answer(tagged, TestNode.origin(() -> "theirs")),
        TestNode.typedKey("key", "mine"));
    assertThat(other.inspect("key").records()).hasSize(2);

    veto();

    assertThat(other.inspect("key").records())
        .singleElement()
        .satisfies(record -> assertThat(record.tags()).containsExactly("shop"));
  }

  private void startRefresh() {
    startRefresh(() -> {}, TestNode.typedKey("key"));
  }

  private void startRefresh(Runnable whenStale, TypedKey typedKey) {
    node.answer(typedKey, TestNode.origin(() -> "old"));
    time.pass(Duration.ofSeconds(11));
    whenStale.run();
    node.ask(typedKey, (typedKeys, loadStack) -> result);
    time.pass(Duration.ofMillis(1));
  }

  private void veto() {
    result.complete(List.of(new Loaded.Vetoed("vetoed")));
    time.pass(Duration.ofMillis(1));
  }
}
