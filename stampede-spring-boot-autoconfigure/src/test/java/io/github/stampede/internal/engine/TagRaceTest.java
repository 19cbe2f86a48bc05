package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.spy;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.memory.MemoryStore;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TagRaceTest {

  @Test
  void aValueFilledBetweenTheReadOfItsTagAndOfItsEntryIsNotLoadedAgain() {
    ManualEnvironment time = new ManualEnvironment();
    CacheDefinition settings = new CacheDefinition(TestNode.CACHE, Policy.builder().build());
    MemoryStore first = new MemoryStore(time, Duration.ofSeconds(30));
    MemoryStore second = spy(new MemoryStore(first));
    TestNode loader = TestNode.start(first, time, settings);
    TestNode reader = TestNode.start(second, time, settings);
    TypedKey typedKey = TestNode.typedKey("key", "shop");
    doAnswer(
            read -> {
              loader.answer(typedKey, TestNode.origin(() -> "first"));
              return read.callRealMethod();
            })
        .when(second)
        .get(any());

    assertThat(reader.answer(typedKey, TestNode.origin(() -> "second")).value()).isEqualTo("first");
  }
}
