package io.github.stampede.benchmarks.parts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class XFetchTest {
  @ParameterizedTest
  @CsvSource({"1, 100", "1, 300", "2, 100"})
  void aloneItStartsAsManyLoadsAsItsTheorySays(double beta, int readsPerLoad) {
    assertThat(XFetch.loadsPerExpiry(beta, readsPerLoad).mean())
        .isCloseTo(Math.exp(1 / beta), withinPercentage(10));
  }
}
