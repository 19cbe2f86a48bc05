package io.github.stampede.benchmarks.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.benchmarks.app.Span;
import java.util.List;
import org.junit.jupiter.api.Test;

class CallsTest {
  @Test
  void loadsOnDifferentNodesOverlapIfOneBeginsBeforeAnyEarlierOneHasEnded() {
    Calls one = loads(new Span(0, 100), new Span(100, 110));
    Calls other = loads(new Span(10, 20), new Span(30, 40));

    assertThat(one.overlappingLoads()).isZero();
    assertThat(Calls.sum(List.of(one, other)).overlappingLoads()).isEqualTo(2);
  }

  private static Calls loads(Span... loads) {
    return new Calls(List.of(), List.of(loads), List.of(), 0, 0);
  }
}
