package io.github.stampede.internal.codec;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.key.ScalarKeys;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.MonthDay;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.springframework.cache.support.NullValue;
import org.springframework.core.ResolvableType;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** Classes of the kinds that applications cache, and the codecs that the tests share. */
public final class Samples {
  static final ClassLoader LOADER = Samples.class.getClassLoader();
  static final List<String> OWN = List.of(Samples.class.getPackageName());
  static final int MAX_SIZE = 1 << 20;
  static final Codecs JSON = Codecs.json(LOADER, OWN, MAX_SIZE);
  static final Codecs JDK = Codecs.json(LOADER, OWN, MAX_SIZE).writingJdk();

  private Samples() {}

  public record Product(long id, String name) implements Serializable {}

  public record Review(long id, String name) implements Serializable {}

  public record Box<T>(T content) implements Serializable {}

  sealed interface Result<T> extends Serializable {}

  record Found<T>(List<T> items) implements Result<T> {}

  record Counted(int count) implements Result<Integer> {}

  public enum Colour {
    RED,
    GREEN {
      @Override
      public String toString() {
        return "a constant with a body";
      }
    }
  }

  public static class Animal implements Serializable {
    public final String name;

    public Animal(String name) {
      this.name = name;
    }
  }

  static final class Dog extends Animal {
    int tricks;

    Dog(String name, int tricks) {
      super(name);
      this.tricks = tricks;
    }
  }

  /** Hashes by a field that is filled after its neighbours. */
  static final class GraphNode implements Serializable {
    final Set<GraphNode> neighbours = new HashSet<>();
    final String title;

    GraphNode(String title) {
      this.title = title;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof GraphNode node && title.equals(node.title);
    }

    @Override
    public int hashCode() {
      return title.hashCode();
    }
  }

  static ResolvableType type(Class<?> raw, Class<?>... arguments) {
    return arguments.length == 0
        ? ResolvableType.forClass(raw)
        : ResolvableType.forClassWithGenerics(raw, arguments);
  }

  static Object read(Codec codec, byte[] payload) {
    return codec.decode(payload, 0, payload.length).value();
  }

  @SuppressWarnings("unchecked")
  public static <T> T copy(Codec codec, T value) {
    return (T) read(codec, codec.encode(value).bytes());
  }

  public static <T> T copy(T value) {
    return copy(JSON.untyped(), value);
  }

  /** A payload with a valid checksum, so that the body is what gets tested. */
  static byte[] sealed(char kind, byte[] body) {
    byte[] payload = new byte[body.length + 5];
    ByteBuffer buffer = ByteBuffer.wrap(payload).put((byte) kind).put(body);
    CRC32C crc = new CRC32C();
    crc.update(payload, 0, body.length + 1);
    buffer.putInt((int) crc.getValue());
    return payload;
  }

  static byte[] sealedJson(String body) {
    return sealed('J', body.getBytes(StandardCharsets.UTF_8));
  }

  /**
   * One or more values of every built-in form. Only ever append: the golden payloads follow this
   * order.
   */
  @SuppressWarnings({"JdkObsolete", "JavaUtilDate"})
  static List<Object> builtIns() {
    LocalDateTime time = LocalDateTime.of(2024, 10, 27, 2, 30, 5, 123_456_789);
    TreeMap<String, Long> reversed = new TreeMap<>(Comparator.reverseOrder());
    reversed.putAll(Map.of("a", 1L, "b", 2L));
    TreeSet<String> caseless = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    caseless.addAll(List.of("B", "a"));
    LinkedCaseInsensitiveMap<Integer> row = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
    row.put("Id", 1);
    return List.of(
        "",
        "\"quoted\" \\ \n\t\0 é € 😀 \ud800",
        true,
        5L,
        Long.MIN_VALUE,
        5,
        (short) 5,
        (byte) -5,
        'c',
        0.1,
        -0.0,
        Double.NaN,
        1.5f,
        Float.NEGATIVE_INFINITY,
        new BigDecimal("1.500"),
        new BigDecimal("-1E+3"),
        new BigDecimal("12345678901234567890.123"),
        BigInteger.TWO.pow(100),
        new UUID(1, 2),
        URI.create("urn:a:b"),
        Currency.getInstance("EUR"),
        Locale.CANADA_FRENCH,
        new Locale("en_US"),
        Instant.ofEpochSecond(-5, 7),
        Duration.ofSeconds(-1, 1),
        Period.of(1, -2, 3),
        time.toLocalDate(),
        time.toLocalTime(),
        time,
        time.toLocalTime().atOffset(ZoneOffset.UTC),
        time.atOffset(ZoneOffset.ofHours(-3)),
        time.atZone(ZoneId.of("Europe/Paris")).withLaterOffsetAtOverlap(),
        Year.of(2024),
        YearMonth.of(2024, 2),
        MonthDay.of(2, 29),
        ZoneOffset.ofHours(2),
        ZoneId.of("Asia/Tokyo"),
        new Date(1234),
        new java.sql.Date(1234),
        new java.sql.Time(1234),
        Timestamp.from(Instant.ofEpochSecond(-1, 5)),
        DayOfWeek.MONDAY,
        Colour.GREEN,
        new byte[] {1, -1},
        new int[] {1},
        new long[] {1},
        new double[] {0.5},
        new float[] {0.5f},
        new char[] {'c'},
        new boolean[] {true},
        new short[] {1},
        new String[][] {{"a", null}},
        new Object[] {1, 1L},
        new Product[] {new Product(1, "a")},
        new ArrayList<>(List.of(1L, 2L)),
        Stream.of(7).toList(),
        List.of(),
        List.of(1),
        List.of(1, 2, 3),
        new HashMap<>(Map.of(new Product(1, "key"), 1L)),
        new LinkedHashMap<>(reversed),
        Map.of(),
        Map.of(1, 2),
        new HashSet<>(Set.of(1)),
        Set.of(),
        Set.of(1),
        new LinkedList<>(List.of(1)),
        new ArrayDeque<>(List.of(1, 2)),
        new Vector<>(List.of(1)),
        new CopyOnWriteArrayList<>(List.of(1)),
        new LinkedHashSet<>(List.of(3, 1, 2)),
        new ConcurrentHashMap<>(Map.of(1, 2)),
        caseless,
        reversed,
        new ConcurrentSkipListMap<>(reversed),
        EnumSet.of(Colour.GREEN),
        EnumSet.noneOf(Colour.class),
        new EnumMap<>(Map.of(Colour.GREEN, 1)),
        new EnumMap<>(Colour.class),
        row,
        Arrays.asList(1, null),
        Collections.singletonList(null),
        Collections.singleton(1),
        Collections.singletonMap(1, null),
        Collections.emptyList(),
        Collections.emptySet(),
        Collections.emptyMap(),
        Collections.unmodifiableCollection(reversed.values()),
        Collections.unmodifiableList(List.of(1)),
        Collections.unmodifiableList(new LinkedList<>(List.of(1))),
        Collections.unmodifiableSet(caseless),
        Collections.unmodifiableSortedSet(caseless),
        Collections.unmodifiableNavigableSet(caseless),
        Collections.unmodifiableMap(reversed),
        Collections.unmodifiableSortedMap(reversed),
        Collections.unmodifiableNavigableMap(reversed),
        Collections.synchronizedList(new ArrayList<>(List.of(1))),
        Collections.synchronizedSet(caseless),
        Collections.synchronizedMap(reversed),
        Optional.of(5L),
        Optional.empty(),
        OptionalInt.of(1),
        OptionalLong.empty(),
        OptionalDouble.of(0.5),
        Map.entry(1, "a"),
        new AbstractMap.SimpleEntry<>(1, null),
        new AbstractMap.SimpleImmutableEntry<>(1, 2),
        NullValue.INSTANCE,
        ImmutableList.of(1, 2),
        ImmutableSet.of(2, 1),
        ImmutableMap.of(2, 1, 1, 2),
        new Box<>(new Product(1, null)),
        List.of(new Product(1, "a"), new Product(2, "b")),
        "compressed ".repeat(100),
        BitSet.valueOf(new long[] {5}));
  }

  /** What equals leaves out: the classes and the order, all the way down. */
  static String describe(Object value) {
    if (value == null) {
      return "null";
    }
    Object contents = value;
    if (value instanceof Map<?, ?> map) {
      contents =
          map.entrySet().stream()
              .map(e -> describe(e.getKey()) + "=" + describe(e.getValue()))
              .toList();
    } else if (value instanceof Collection<?> items) {
      contents = items.stream().map(Samples::describe).toList();
    } else if (value.getClass().isArray()) {
      contents =
          IntStream.range(0, Array.getLength(value))
              .mapToObj(i -> describe(Array.get(value, i)))
              .toList();
    } else if (value instanceof Box<?> box) {
      contents = describe(box.content());
    } else if (value instanceof Optional<?> optional) {
      contents = optional.map(Samples::describe);
    } else if (value instanceof Date date) {
      contents = date + "/" + ScalarKeys.text(date);
    }
    return value.getClass().getName() + ":" + contents;
  }
}
