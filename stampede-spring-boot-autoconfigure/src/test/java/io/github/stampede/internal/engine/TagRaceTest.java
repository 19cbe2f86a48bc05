package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.spy;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.memory.MemoryStore;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TagRaceTest {

  @Test
  void aValueFilledBetweenTheReadOfItsTagAndOfItsEntryIsNotLoadedAgain() {
    ManualTime time = new ManualTime();
    RegionSettings settings = new RegionSettings(TestNode.CACHE, Policy.builder().build());
    MemoryStore first = new MemoryStore(time, Duration.ofSeconds(30));
    MemoryStore second = spy(new MemoryStore(first));
    TestNode loader = TestNode.start(first, time, settings);
    TestNode reader = TestNode.start(second, time, settings);
    Subject subject = TestNode.subject("key", "shop");
    doAnswer(
            read -> {
              loader.answer(subject, TestNode.origin(() -> "first"));
              return read.callRealMethod();
            })
        .when(second)
        .get(any());

    assertThat(reader.answer(subject, TestNode.origin(() -> "second")).value()).isEqualTo("first");
  }
}
