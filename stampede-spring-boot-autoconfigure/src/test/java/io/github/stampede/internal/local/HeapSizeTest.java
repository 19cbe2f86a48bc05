package io.github.stampede.internal.local;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HeapSizeTest {
  private static final int SIZE = 100_000;
  private static final String TEXT = "x".repeat(SIZE);

  record Page(long id, String text) {}

  static final class Attributes extends HashMap<String, Object> {
    private static final long serialVersionUID = 1;
  }

  @SuppressWarnings({"JdkObsolete", "UnnecessaryStringBuilder"}) // Users cache these too.
  static Stream<Object> holdersOf100Kilobytes() {
    Attributes attributes = new Attributes();
    attributes.put("text", TEXT);
    BigInteger number = BigInteger.ONE.shiftLeft(8 * SIZE);
    return Stream.of(
            TEXT,
            "я".repeat(SIZE / 2),
            new byte[SIZE],
            new long[SIZE / 8],
            new String[][] {{TEXT}},
            new Page(1, TEXT),
            List.of(new Page(1, TEXT)),
            new LinkedList<>(List.of(TEXT)),
            Set.of(TEXT),
            Map.of(TEXT, 1),
            Map.of(1, Optional.of(TEXT)),
            Map.entry(1, TEXT),
            attributes,
            new StringBuilder("я".repeat(SIZE / 2)),
            number,
            new BigDecimal(number),
            URI.create("/" + "x".repeat(SIZE / 2)),
            Collections.nCopies(10, TEXT))
        .map(value -> new Holder(value));
  }

  /** Keeps 100 KB out of the test's name. */
  record Holder(Object value) {
    @Override
    public String toString() {
      return value.getClass().getSimpleName();
    }
  }

  @ParameterizedTest
  @MethodSource("holdersOf100Kilobytes")
  void aValueWeighsWhatItHoldsWhereverThatIs(Holder holder) {
    assertThat(weigh(holder.value())).isBetween((long) SIZE, SIZE * 5L / 4);
  }

  @Test
  void smallObjectsWeighTheirHeadersAndNotTheirDigits() {
    List<Long> numbers = LongStream.range(1000, 2000).boxed().toList();

    assertThat(weigh(numbers)).isBetween(1000 * 28L, 1000 * 40L);
  }

  @Test
  void aCycleIsCountedOnce() {
    List<Object> cycle = new ArrayList<>(List.of(TEXT));
    cycle.add(cycle);

    assertThat(weigh(cycle)).isBetween((long) SIZE, SIZE + 500L);
  }

  @Test
  void theEncodedSizeStandsInForWhatCannotBeSeen() {
    assertThat(HeapSize.of(new BitSet(8 * SIZE), SIZE, Long.MAX_VALUE)).isGreaterThan(SIZE);
    assertThat(HeapSize.of(new Page(1, "seen"), SIZE, Long.MAX_VALUE)).isLessThan(200);
  }

  @Test
  void aLazyCollectionIsNotLoadedAndAFailingViewIsNoError() {
    class Lazy extends AbstractList<Object> {
      int reads;

      @Override
      public Object get(int index) {
        throw new IllegalStateException();
      }

      @Override
      public int size() {
        reads++;
        throw new IllegalStateException();
      }
    }
    Lazy lazy = new Lazy();

    weigh(lazy);

    assertThat(lazy.reads).isZero();
    assertThat(HeapSize.of(Collections.unmodifiableList(lazy), SIZE, Long.MAX_VALUE))
        .isGreaterThan(SIZE);
  }

  @Test
  void anArrayOfOverHalfAG1RegionTakesWholeRegions() {
    HeapLayout g1 = new HeapLayout(4, 1 << 20);

    assertThat(g1.array(500_000)).isEqualTo(500_016);
    assertThat(g1.array(600_000)).isEqualTo(1 << 20);
    assertThat(g1.array(1 << 20)).isEqualTo(2 << 20);
    assertThat(new HeapLayout(4, 0).array(1 << 20)).isEqualTo((1 << 20) + 16);
  }

  private static long weigh(Object value) {
    return HeapSize.of(value, 0, Long.MAX_VALUE);
  }
}
