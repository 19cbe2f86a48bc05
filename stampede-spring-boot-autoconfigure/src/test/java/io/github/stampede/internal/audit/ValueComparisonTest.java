package io.github.stampede.internal.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.hibernate.collection.spi.PersistentBag;
import org.junit.jupiter.api.Test;

class ValueComparisonTest {
  record Line(String sku, int price) {}

  record Box(Object first, Object second) {}

  /** Has no {@code equals}, and may be part of a cycle. */
  static final class Part {
    final String name;
    final Set<Part> parts = new HashSet<>();
    Part owner;
    int weight;
    transient String rendered;

    Part(String name) {
      this.name = name;
    }
  }

  /** As many entities are, it is equal to any other of its id. */
  record ById(long id, String title) {
    @Override
    public boolean equals(Object other) {
      return other instanceof ById that && id == that.id;
    }

    @Override
    public int hashCode() {
      return Long.hashCode(id);
    }
  }

  @Test
  void theOrderOfASetOrAMapIsNoDifferenceAndThatOfAListIs() {
    Map<String, Integer> backwards = new LinkedHashMap<>();
    backwards.put("b", 2);
    backwards.put("a", 1);
    assertAlike(backwards, new TreeMap<>(backwards));
    assertAlike(new LinkedHashSet<>(List.of(1, 2, 3)), new LinkedHashSet<>(List.of(3, 1, 2)));
    assertDiffer(List.of(1, 2), List.of(2, 1), "$[*]");
    assertDiffer(Map.of("a", 1, "b", 2), Map.of("a", 2, "b", 1), "$[*]");
  }

  @Test
  void fieldsAreComparedWhateverEqualsSays() {
    Part used = new Part("a");
    used.rendered = "<a>";
    assertAlike(used, new Part("a"));
    assertDiffer(new ById(1, "old"), new ById(1, "new"), "$.title");
  }

  @Test
  void aChangeInsideACycleIsNamedAlone() {
    assertAlike(assembly(5), assembly(5));
    assertDiffer(assembly(5), assembly(6), "$.parts[*].weight");
  }

  @Test
  void whetherAnInstanceIsSharedIsNoDifference() {
    Line line = new Line("a", 1);
    assertAlike(new Box(line, line), new Box(new Line("a", 1), new Line("a", 1)));
  }

  @Test
  void aPathNamesNoMapKey() {
    assertDiffer(
        Map.of("ann@example.com", new Line("a", 1)),
        Map.of("ann@example.com", new Line("a", 2)),
        "$[*].price");
    assertDiffer(Map.of("ann@example.com", 1), Map.of("bob@example.com", 1), "$[*]");
    assertDiffer(Map.of("ann@example.com", 1), Map.of(), "$");
  }

  @Test
  void theJdksValuesAreComparedByContent() {
    assertAlike(new BigDecimal("1.50"), new BigDecimal("1.5"));
    assertAlike(new byte[] {1, 2}, new byte[] {1, 2});
    assertDiffer(new long[] {1}, new long[] {1L << 32}, "$");
    assertDiffer(
        new Box(Instant.EPOCH, Optional.of(new Line("a", 1))),
        new Box(Instant.EPOCH.plusNanos(1), Optional.of(new Line("b", 1))),
        "$.first",
        "$.second.sku");
    assertDiffer(null, "null", "$");
  }

  @Test
  void aDeepChainNeedsNoStackAndGivesAShortPath() {
    ValueGraph one = ValueGraph.of(chain("old"));
    ValueGraph other = ValueGraph.of(chain("new"));
    assertThat(one.digest()).isNotEqualTo(other.digest());
    assertThat(ValuePaths.thatDiffer(one, other))
        .singleElement()
        .asString()
        .hasSizeLessThan(210)
        .endsWith("...");
  }

  @Test
  void aLazyAssociationIsNotFetchedAndDiffersFromNothing() {
    ValueGraph used = ValueGraph.of(new Box("a", List.of(1)));
    assertThat(ValuePaths.thatDiffer(used, ValueGraph.of(new Box("a", new PersistentBag<>()))))
        .isEmpty();
    assertThat(ValuePaths.thatDiffer(used, ValueGraph.of(new Box("b", new PersistentBag<>()))))
        .containsExactly("$.first");
  }

  @Test
  void aHugeValueIsRefused() {
    List<Integer> huge = IntStream.range(0, 200_000).boxed().toList();
    assertThatExceptionOfType(ValueGraph.TooLargeException.class)
        .isThrownBy(() -> ValueGraph.of(huge));
  }

  private static Object chain(String end) {
    Object link = end;
    for (int i = 0; i < 20_000; i++) {
      link = new Box(link, null);
    }
    return link;
  }

  private static Part assembly(int weightOfOne) {
    Part whole = new Part("whole");
    for (int i = 0; i < 10; i++) {
      Part part = new Part("part " + i);
      part.owner = whole;
      part.weight = i == 3 ? weightOfOne : 1;
      whole.parts.add(part);
    }
    return whole;
  }

  private static void assertAlike(Object one, Object other) {
    assertThat(ValueGraph.of(one).digest()).isEqualTo(ValueGraph.of(other).digest());
    assertThat(ValuePaths.thatDiffer(ValueGraph.of(one), ValueGraph.of(other))).isEmpty();
  }

  private static void assertDiffer(Object one, Object other, String... paths) {
    assertThat(ValueGraph.of(one).digest()).isNotEqualTo(ValueGraph.of(other).digest());
    assertThat(ValuePaths.thatDiffer(ValueGraph.of(one), ValueGraph.of(other)))
        .containsExactly(paths);
  }
}
