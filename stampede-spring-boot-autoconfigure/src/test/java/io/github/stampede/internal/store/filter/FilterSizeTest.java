package io.github.stampede.internal.store.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.many.EngineNode;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilterSizeTest {
  @ParameterizedTest
  @CsvSource({"10000, 0.5", "10000, 0.1", "50000, 0.01", "50000, 0.001"})
  void aFullFilterHasTheRateThatWasAskedFor(int keys, double rate) {
    Bitmap bitmap = new Bitmap(FilterSize.of(keys, rate));
    LongStream.range(0, keys).forEach(id -> bitmap.add(probe(id)));

    long passed =
        LongStream.range(keys, keys + 200_000).filter(id -> bitmap.mightContain(probe(id))).count();

    assertThat(LongStream.range(0, keys).allMatch(id -> bitmap.mightContain(probe(id)))).isTrue();
    assertThat(passed / 200_000.0).isPositive().isLessThan(1.25 * rate);
  }

  @Test
  void aMillionKeysAtOnePercentTakeAboutTenBitsEach() {
    FilterSize geometry = FilterSize.of(1_000_000, 0.01);

    assertThat(geometry.bits()).isBetween(9_500_000, 9_700_000);
    assertThat(geometry.hashes()).isEqualTo(7);
  }

  @Test
  void aFilterPastTheLimitIsRefused() {
    assertThat(FilterSize.of(110_000_000, 0.01).bytes()).isLessThan(FilterSize.MOST_BYTES);
    assertThatThrownBy(() -> FilterSize.of(Integer.MAX_VALUE, 0.000001))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("128 MB");
  }

  private static KeyHashes probe(long id) {
    return KeyHashes.of(EngineNode.key(id));
  }
}
