package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LoadListenerTest {
  @Test
  void itSeesTheKeyValueAndOriginOfEachLoadAndNoHit() {
    List<List<Object>> seen = new ArrayList<>();
    TestNode node =
        new ManualEnvironment()
            .node(
                new CacheDefinition(TestNode.CACHE, Policy.builder().build())
                    .withListener(
                        (typedKey, result, cause, origin) ->
                            seen.add(List.of(typedKey.key(), result.value(), cause, origin))));
    Origin origin = TestNode.origin(() -> "value");

    node.answer(TestNode.typedKey("key"), origin);
    node.answer(TestNode.typedKey("key"), origin);

    assertThat(seen).containsExactly(List.of(TestNode.key("key"), "value", LoadCause.MISS, origin));
  }
}
