package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.LOADER;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.builtIns;
import static io.github.stampede.internal.codec.Samples.copy;
import static io.github.stampede.internal.codec.Samples.describe;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSortedMap;
import io.github.stampede.internal.codec.Samples.Animal;
import io.github.stampede.internal.codec.Samples.Box;
import io.github.stampede.internal.codec.Samples.Colour;
import io.github.stampede.internal.codec.Samples.Dog;
import io.github.stampede.internal.codec.Samples.GraphNode;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.core.Codec;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collections;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.assertj.core.api.ListAssert;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;

class FaithfulValuesTest {
  @Test
  void everyBuiltInComesBackWithItsClassContentsAndOrder() {
    for (Object value : builtIns()) {
      assertThat(describe(copy(value))).isEqualTo(describe(value));
      Class<?> declarable =
          Modifier.isPublic(value.getClass().getModifiers()) ? value.getClass() : Object.class;
      assertThat(describe(copy(JSON.forType(type(declarable)), value))).isEqualTo(describe(value));
    }
  }

  @Test
  void javaSerializationKeepsEverySerializableBuiltIn() {
    for (Object value : builtIns()) {
      if (value instanceof Serializable
          && !value.getClass().getName().endsWith("UnmodifiableCollection")) {
        assertThat(describe(copy(JDK.untyped(), value))).isEqualTo(describe(value));
      }
    }
  }

  @Test
  void smallNumbersStayLongUnderTheirDeclaredTypes() {
    assertThat(copy(JSON.forType(type(long.class)), (Object) 5L)).isEqualTo(5L);
    assertThat(copy(JSON.forType(type(List.class, Long.class)), List.of(5L))).containsExactly(5L);
    assertThat(copy(JSON.forType(type(Map.class, String.class, Long.class)), Map.of("a", 5L)))
        .containsEntry("a", 5L);
  }

  @Test
  void listsKeepTheirToleranceOfNullAndOfChange() {
    assertThat(copy(Stream.of(7).toList()).contains(null)).isFalse();
    assertThatThrownBy(() -> copy(List.of(1, 2, 3)).contains(null))
        .isInstanceOf(NullPointerException.class);
    assertThat(copy(Arrays.asList(1, 2)).set(0, 3)).isEqualTo(1);
  }

  @Test
  void aViewKeepsTheLookupRulesOfTheMapBehindIt() {
    Map<String, Integer> caseless = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    caseless.put("Accept", 1);
    assertThat(copy(Collections.unmodifiableMap(caseless)).get("ACCEPT")).isEqualTo(1);
  }

  @Test
  void aLinkedMapKeepsItsAccessOrder() {
    Map<Integer, Integer> recent = new LinkedHashMap<>(16, 0.75f, true);
    recent.putAll(new TreeMap<>(Map.of(1, 1, 2, 2)));
    Map<Integer, Integer> hit = copy(recent);
    assertThat(hit.get(1)).isEqualTo(1);
    assertThat(hit.keySet()).containsExactly(2, 1);
    assertThat(recent.keySet()).containsExactly(1, 2);
  }

  @Test
  void aSubclassWithoutADefaultConstructorKeepsItsClassAndFields() {
    Animal hit = copy(JSON.forType(type(Animal.class)), new Dog("Rex", 3));
    assertThat(hit).isInstanceOf(Dog.class).usingRecursiveComparison().isEqualTo(new Dog("Rex", 3));
  }

  static final class Account implements Serializable {
    @JsonIgnore String hidden = "kept";
    transient List<String> derived = new ArrayList<>(List.of("kept"));
    transient List<Object> wiring =
        new ArrayList<>(List.of(new Product(1, "a"), Thread.currentThread()));
    transient int hash = 42;
    Object zLast = wiring.get(0);
  }

  @Test
  void hiddenAndTransientFieldsAreKeptUnlessTheyCannotBe() {
    Account hit = copy(new Account());
    assertThat(hit.hidden).isEqualTo("kept");
    assertThat(hit.derived).containsExactly("kept");
    assertThat(hit.wiring).isNull();
    assertThat(hit.hash).isZero();
    assertThat(hit.zLast).isEqualTo(new Product(1, "a"));
  }

  @Test
  void pagesAndSlicesKeepTheirPaging() {
    Pageable paging =
        PageRequest.of(2, 1, Sort.by(Sort.Order.desc("name").ignoreCase().nullsLast()));
    List<Product> content = List.of(new Product(1, "a"));
    for (Slice<Product> slice :
        List.of(
            new PageImpl<>(content, paging, 9),
            new SliceImpl<>(content, paging, true),
            new PageImpl<>(content),
            Page.<Product>empty(),
            new PageImpl<>(content, PageRequest.of(0, 5), 1))) {
      assertThat(copy(JSON.forType(type(Slice.class, Product.class)), slice)).isEqualTo(slice);
      assertThat(copy(slice)).isEqualTo(slice);
    }
  }

  @Test
  void aResponseEntityKeepsItsStatusHeadersAndBody() {
    ResponseEntity<Product> response =
        ResponseEntity.status(HttpStatus.CREATED).eTag("\"1\"").body(new Product(1, "a"));
    ResponseEntity<Product> hit =
        copy(JSON.forType(type(ResponseEntity.class, Product.class)), response);
    assertThat(hit).isEqualTo(response);
    assertThat(hit.getHeaders().getFirst("etag")).isEqualTo("\"1\"");
  }

  @Test
  void springSecurityUsersAreKept() {
    UserDetails user = User.withUsername("a").password("b").roles("READER", "ADMIN").build();
    UserDetails hit = copy(JSON.forType(type(UserDetails.class)), user);
    assertThat(hit).hasToString(user.toString());
    assertThat(hit.getPassword()).isEqualTo("b");
  }

  record Plain(int value) {}

  @Test
  void guavaCollectionsAreKept() {
    assertThat(copy(ImmutableList.of(new Plain(1))))
        .isInstanceOf(ImmutableList.class)
        .containsExactly(new Plain(1));
    assertThat(copy(ImmutableSortedMap.of(1, "a")))
        .isInstanceOf(ImmutableSortedMap.class)
        .containsEntry(1, "a");
  }

  /** What Kotlin compiles an {@code object} to. */
  static final class Loading {
    static final Loading INSTANCE = new Loading();
  }

  @Test
  void aSingletonStaysTheSameInstance() {
    assertThat(copy(Loading.INSTANCE)).isSameAs(Loading.INSTANCE);
    assertThat(copy(new Loading())).isNotSameAs(Loading.INSTANCE);
  }

  static final class Money implements Serializable {
    final long cents;

    Money(long cents) {
      this.cents = cents;
    }

    private Object writeReplace() {
      return new Stored(cents + 1);
    }

    private record Stored(long oneMore) implements Serializable {
      private Object readResolve() {
        return new Money(oneMore - 1);
      }
    }
  }

  static final class Tags extends ArrayList<String> {
    String owner = "me";
  }

  @Test
  void classesWithTheirOwnSerialFormUseIt() {
    Codecs trustingNothing = Codecs.json(LOADER, List.of(), MAX_SIZE);
    assertThat(copy(trustingNothing.forType(type(Money.class)), new Money(5)).cents).isEqualTo(5);
    Tags tags = new Tags();
    tags.add("a");
    assertThat(copy(new Box<>(tags)).content().owner).isEqualTo("me");
    assertThat(copy(new AtomicLong(5))).hasValue(5);
    assertThat(copy(new IllegalStateException("kept"))).hasMessage("kept");
    Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("Asia/Tokyo"));
    assertThat(copy(calendar)).isEqualTo(calendar);
  }

  @Test
  void sharedPartsAreWrittenOnceAndStayShared() {
    List<Object> tower = List.of();
    for (int i = 0; i < 100; i++) {
      tower = List.of(tower, tower);
    }
    byte[] payload = JSON.untyped().encode(tower).bytes();
    List<?> hit = (List<?>) read(JSON.untyped(), payload);
    assertThat(payload.length).isLessThan(2000);
    assertThat(hit.get(0) == hit.get(1)).isTrue();
  }

  @Test
  void aCycleThroughHashSetsComesBackWithWorkingLookups() {
    GraphNode a = new GraphNode("a");
    GraphNode b = new GraphNode("b");
    a.neighbours.add(b);
    b.neighbours.add(a);
    GraphNode hit = copy(a);
    GraphNode other = hit.neighbours.iterator().next();
    assertThat(other.neighbours.contains(a)).isTrue();
    assertThat(other.neighbours.iterator().next()).isSameAs(hit);
  }

  @Test
  void onlyDeeplyImmutableValuesMayBeShared() {
    for (Object value :
        List.of(
            "a",
            new Product(1, "a"),
            List.of(new Box<>(Instant.EPOCH)),
            new Animal("a"),
            Colour.RED)) {
      assertImmutability(value).containsOnly(true);
    }
    for (Object value :
        List.of(
            new Box<>(new ArrayList<>()),
            List.of(new Dog("a", 1)),
            new int[0],
            Optional.of(Date.from(Instant.EPOCH)),
            Arrays.asList(1),
            Collections.unmodifiableList(new ArrayList<>()),
            new AtomicLong())) {
      assertImmutability(value).containsOnly(false);
    }
  }

  private static ListAssert<Boolean> assertImmutability(Object value) {
    Codec.Encoded encoded = JSON.untyped().encode(value);
    return assertThat(
        List.of(
            encoded.immutable(),
            JSON.untyped().decode(encoded.bytes(), 0, encoded.bytes().length).immutable()));
  }

  @Property(tries = 400, seed = "1")
  void anyNestingOfValuesComesBackTheSame(@ForAll("values") Object value) {
    Object hit = copy(value);
    assertThat(describe(hit)).isEqualTo(describe(value));
    assertThat(hit).isEqualTo(value);
  }

  @Provide
  Arbitrary<Object> values() {
    Arbitrary<Object> leaves =
        Arbitraries.oneOf(
            Arbitraries.integers()
                .between(0, 0xFFFF)
                .list()
                .ofMaxSize(8)
                .map(
                    codes -> codes.stream().map(Character::toString).collect(Collectors.joining())),
            Arbitraries.strings().ascii().ofMaxLength(400),
            Arbitraries.longs(),
            Arbitraries.integers(),
            Arbitraries.longs().map(Double::longBitsToDouble),
            Arbitraries.integers().map(Float::intBitsToFloat),
            Combinators.combine(Arbitraries.longs(), Arbitraries.integers().between(-30, 30))
                .as((n, scale) -> BigDecimal.valueOf(n, scale)),
            Arbitraries.longs()
                .map(n -> Instant.ofEpochSecond(0, n).atZone(ZoneId.of("America/New_York"))),
            Arbitraries.of(Colour.class));
    return Arbitraries.recursive(() -> leaves, FaithfulValuesTest::nest, 0, 3);
  }

  private static Arbitrary<Object> nest(Arbitrary<Object> inner) {
    Arbitrary<List<Object>> lists = inner.list().ofMaxSize(4);
    return Arbitraries.oneOf(
        inner.map(Box::new),
        inner.map(Optional::of),
        lists.map(List::copyOf),
        lists.map(LinkedHashSet::new),
        lists.map(items -> Collections.unmodifiableList(new ArrayList<>(items))),
        Arbitraries.maps(inner, inner).ofMaxSize(3).map(LinkedHashMap::new));
  }
}
