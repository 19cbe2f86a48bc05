package io.github.stampede.internal.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.github.stampede.internal.codec.Samples;
import io.github.stampede.internal.codec.Samples.Animal;
import io.github.stampede.internal.codec.Samples.Box;
import io.github.stampede.internal.codec.Samples.Colour;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.codec.Samples.Review;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.CharBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;

class KeyTextTest {
  @Test
  void aScalarIsItsPlainText() {
    assertThat(
            Stream.of(42, 42L, "42", (short) 42, BigInteger.valueOf(42), CharBuffer.wrap("42"))
                .map(KeyText::of))
        .containsOnly("42");
    assertThat(
            Stream.of(
                    Colour.GREEN,
                    new BigDecimal("1.50"),
                    LocalDate.of(2024, 1, 2),
                    100.0,
                    0.1f,
                    Double.valueOf("2e23"),
                    Date.from(Instant.ofEpochMilli(1)),
                    "a,b(c)")
                .map(KeyText::of))
        .containsExactly(
            "GREEN",
            "1.50",
            "2024-01-02",
            "100.0",
            "0.1",
            "2E+23",
            "1970-01-01T00:00:00.001Z",
            "a,b(c)");
  }

  @Test
  void plainArgumentsHaveTheSameTextAloneAndNested() {
    assertThat(KeyText.of(new SimpleKey(-7L, 8, "a,b", ""))).isEqualTo("~args(-7,8,a~,b,~empty)");
    for (SimpleKey key :
        List.of(
            SimpleKey.EMPTY,
            new SimpleKey(Long.MIN_VALUE, "en"),
            new SimpleKey("~(=)", "日本", Integer.MAX_VALUE),
            new SimpleKey(1, null),
            new SimpleKey(1, 2.5),
            new SimpleKey("x".repeat(300), 1))) {
      assertThat(KeyText.of(List.of(key))).isEqualTo("~list(" + KeyText.of(key) + ")");
    }
  }

  @Test
  void compositeTextsAreFixed() {
    assertThat(
            KeyText.of(
                new SimpleKey(
                    "a, b", null, "", List.of(1), Map.of("k", Set.of(2, 1)), new byte[] {1})))
        .isEqualTo("~args(a~, b,~null,~empty,~list(1),~map(k=~set(1,2)),~bytes(01))");
    assertThat(KeyText.of(new Product(1, "a")))
        .isEqualTo("~:" + Product.class.getName() + "(id=1,name=a)");
  }

  @Test
  void keysThatPrintAlikeStayApart() {
    assertThat(
            Stream.of(
                    new SimpleKey("a, b", "c"),
                    new SimpleKey("a", "b, c"),
                    SimpleKey.EMPTY,
                    List.of(),
                    List.of(""),
                    Set.of(),
                    Arrays.asList((Object) null),
                    List.of("null"),
                    List.of("~null"),
                    Optional.empty(),
                    "~list()",
                    "~~list()",
                    new int[0],
                    new Product(1, "a"),
                    new Review(1, "a"),
                    new Product(1, null),
                    new Product(1, "null"),
                    new Box<>(0),
                    new Box<>(null),
                    PageRequest.of(0, 10),
                    PageRequest.of(1, 10),
                    PageRequest.of(0, 10, Sort.by("a")),
                    Pageable.unpaged(),
                    Sort.by("a"),
                    Sort.by("a").descending(),
                    Sort.by(Sort.Order.asc("a").ignoreCase()),
                    Sort.by("a", "b"),
                    Sort.by("b", "a"))
                .map(KeyText::of))
        .doesNotHaveDuplicates();
  }

  static final class Customer {
    final long id;
    final int hash;
    Object session = new Object();

    Customer(long id) {
      this.id = id;
      this.hash = Objects.hash(Customer.class, id);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Customer customer && hash == customer.hash && id == customer.id;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  @Test
  void aValueClassIsTheFieldsThatItsEqualsUsesWithoutItsHash() {
    assertThat(KeyText.of(new Customer(7))).endsWith("Customer(id=7)");
  }

  static final class Printed {
    final Object shown;
    long requestedAt = System.nanoTime();

    Printed(Object shown) {
      this.shown = shown;
    }

    @Override
    public String toString() {
      return "Printed " + (shown instanceof Animal animal ? animal.name : shown);
    }
  }

  @Test
  void aClassWithAStableToStringIsAKey() {
    assertThat(KeyText.of(new Printed("a"))).endsWith("Printed(shown=a)");
    assertThat(KeyText.of(new Printed(new Animal("Rex")))).endsWith("Printed(Printed Rex)");
  }

  @Test
  void aKeyWithNoStableFormGetsAnErrorWithItsTypeAndTheRemedy() {
    Runnable lambda = () -> {};
    for (Object part : List.of(lambda, new Object(), new Animal("a"), Thread.currentThread())) {
      for (Object key : List.of(part, new SimpleKey(1, part), new Box<>(part))) {
        assertThatIllegalArgumentException()
            .isThrownBy(() -> KeyText.of(key))
            .withMessageContainingAll(part.getClass().getName(), "key attribute");
      }
    }
    assertThatIllegalArgumentException().isThrownBy(() -> KeyText.of(new Printed(new Object())));
  }

  static final class Memoizing {
    String text;
    final String zone;

    Memoizing(String zone) {
      this.zone = zone;
    }

    @Override
    public String toString() {
      if (text == null) {
        text = "zone " + zone;
      }
      return text;
    }
  }

  @Test
  void aCachedToStringDoesNotMaskTheFieldsBehindIt() {
    Memoizing key = new Memoizing("a");
    assertThat(List.of(KeyText.of(key), KeyText.of(key)))
        .allMatch(text -> text.endsWith("(zone=a)"));
  }

  @Test
  void aKeyThatContainsItselfIsRefused() {
    Object[] cycle = new Object[1];
    cycle[0] = cycle;
    assertThatIllegalArgumentException()
        .isThrownBy(() -> KeyText.of(cycle))
        .withMessageContaining("contains itself");
  }

  @Test
  void aKeyIsRefusedOnceItIsNestedMoreThan32Deep() {
    Object key = Stream.<Object>iterate(1, SimpleKey::new).skip(32).findFirst().orElseThrow();
    assertThat(KeyText.of(key)).isEqualTo("~args(".repeat(32) + 1 + ")".repeat(32));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> KeyText.of(new SimpleKey(key)))
        .withMessageContaining("nested more than 32 deep");
  }

  @Test
  void argumentsWhoseTextPassesTheLimitAreRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> KeyText.of(new SimpleKey("x".repeat(16 << 20), 1)))
        .withMessageContaining("its text is longer than");
  }

  @Property(tries = 50, seed = "1")
  void keysHaveOneTextExactlyWhenTheyAreEqual(@ForAll("batches") List<Object> keys) {
    Map<String, Object> byText = new HashMap<>();
    for (Object key : keys) {
      String text = KeyText.of(key);
      assertThat(byText.computeIfAbsent(text, unused -> key)).isEqualTo(key);
      // The text of a key, used as a key itself, must not collide with it.
      assertThat(byText.computeIfAbsent(KeyText.of(text), unused -> text)).isEqualTo(text);
    }
    keys.forEach(key -> assertThat(byText.get(KeyText.of(Samples.copy(key)))).isEqualTo(key));
  }

  @Property(tries = 200, seed = "1")
  void theOrderOfASetOrMapPlaysNoPart(@ForAll Map<Integer, Boolean> map) {
    TreeMap<Integer, Boolean> sorted = new TreeMap<>(map);
    assertThat(KeyText.of(sorted)).isEqualTo(KeyText.of(sorted.descendingMap()));
    assertThat(KeyText.of(sorted.keySet())).isEqualTo(KeyText.of(sorted.descendingKeySet()));
  }

  @Provide
  Arbitrary<List<Object>> batches() {
    Arbitrary<Object> strings =
        Arbitraries.strings().withChars("a~(),=").ofMaxLength(2).map(text -> text);
    return Arbitraries.recursive(() -> strings, KeyTextTest::nest, 0, 2).list().ofSize(200);
  }

  private static Arbitrary<Object> nest(Arbitrary<Object> inner) {
    Arbitrary<List<Object>> lists = inner.injectNull(0.1).list().ofMaxSize(2);
    return Arbitraries.oneOf(
        lists.map(ArrayList::new),
        lists.map(HashSet::new),
        inner.map(Optional::of),
        inner.map(Box::new),
        Arbitraries.maps(inner, inner).ofMaxSize(1));
  }
}
