package io.github.stampede.internal.audit;

import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.Fields;
import io.github.stampede.internal.codec.type.HibernateValues;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * The structure of a value, with a hash in place of each scalar. It goes by fields, since {@code
 * equals} is often absent or compares only ids, as in {@code ValueComparisonTest}.
 *
 * <p>The digest comes from colour refinement: in each round a node's hash takes in its children's,
 * until that tells no more nodes apart. So it depends neither on the order of a set or a map nor on
 * which instances are shared, and a cycle needs no special case.
 */
final class ValueGraph {
  private static final int MOST_NODES = 200_000;
  private static final int MOST_ROUNDS = 64;

  private static final ClassValue<Optional<List<Field>>> FIELDS =
      Classes.perClass(
          type ->
              Optional.ofNullable(Fields.of(type))
                  .map(fields -> fields.stream().filter(ValueGraph::holdsData).toList()));

  /** How a node's children are compared. */
  enum Kind {
    SCALAR,
    /** Not loaded, or closed to reflection. It differs from nothing. */
    OPAQUE,
    OBJECT,
    /** An optional's content, or a key and its value. They add nothing to a path. */
    WRAPPER,
    LIST,
    SET,
    MAP
  }

  /** One part of the value. Only an object's children have fields. */
  record Node(Kind kind, long label, int[] children, List<Field> fields) {}

  /** The value has more parts than are worth comparing. */
  static final class TooLargeException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private final List<Node> nodes = new ArrayList<>();
  private int rounds;
  private long digest;

  private ValueGraph() {}

  static ValueGraph of(@Nullable Object value) {
    ValueGraph graph = new ValueGraph();
    Reader reader = new Reader();
    reader.idOf(value);
    while (graph.nodes.size() < reader.found.size()) {
      graph.nodes.add(reader.nodeOf(reader.found.get(graph.nodes.size())));
    }
    graph.refine();
    return graph;
  }

  long digest() {
    return digest;
  }

  /** The root is node 0. */
  Node node(int id) {
    return nodes.get(id);
  }

  boolean isOpaque() {
    return node(0).kind() == Kind.OPAQUE;
  }

  boolean hasOpaqueParts() {
    return nodes.stream().anyMatch(node -> node.kind() == Kind.OPAQUE);
  }

  /** How many rounds it takes to tell the nodes apart. */
  int rounds() {
    return rounds;
  }

  /** Each node's hash, over all that lies within so many steps of it. */
  long[] hashes(int depth) {
    long[] hashes = nodes.stream().mapToLong(Node::label).toArray();
    for (int round = 0; round < depth; round++) {
      hashes = deeper(hashes);
    }
    return hashes;
  }

  private void refine() {
    long[] hashes = hashes(0);
    long[] distinct = distinct(hashes);
    for (int before = 0; distinct.length > before && rounds < MOST_ROUNDS; rounds++) {
      before = distinct.length;
      hashes = deeper(hashes);
      distinct = distinct(hashes);
    }
    digest = Arrays.stream(distinct).reduce(hashes[0], ValueGraph::mix);
  }

  private static long[] distinct(long[] hashes) {
    long[] sorted = hashes.clone();
    Arrays.sort(sorted);
    return IntStream.range(0, sorted.length)
        .filter(i -> i == 0 || sorted[i] != sorted[i - 1])
        .mapToLong(i -> sorted[i])
        .toArray();
  }

  private long[] deeper(long[] hashes) {
    long[] next = new long[hashes.length];
    for (int id = 0; id < next.length; id++) {
      Node node = node(id);
      boolean unordered = node.kind() == Kind.SET || node.kind() == Kind.MAP;
      long below = 0;
      for (int child : node.children()) {
        below = unordered ? below + mix(0, hashes[child]) : mix(below, hashes[child]);
      }
      next[id] = mix(hashes[id], below);
    }
    return next;
  }

  private static long mix(long hash, long next) {
    long mixed = (hash * 0x9E3779B97F4A7C15L + next + 1) * 0xBF58476D1CE4E5B9L;
    mixed = (mixed ^ (mixed >>> 29)) * 0x94D049BB133111EBL;
    return mixed ^ (mixed >>> 32);
  }

  private static long hashOf(String text) {
    return text.chars().asLongStream().reduce(0, ValueGraph::mix);
  }

  /** A cached instance that has been used may have filled in the fields that this leaves out. */
  private static boolean holdsData(Field field) {
    return !Modifier.isTransient(field.getModifiers())
        && !field.isSynthetic()
        && !Fields.holdsHash(field)
        && !field.getType().getName().equals("kotlin.Lazy");
  }

  /** Numbers the parts of a value as it meets them, so that depth takes no stack. */
  private static final class Reader {
    final List<@Nullable Object> found = new ArrayList<>();
    private final IdentityHashMap<@Nullable Object, Integer> ids = new IdentityHashMap<>();

    int idOf(@Nullable Object value) {
      Integer known = ids.putIfAbsent(value, found.size());
      if (known != null) {
        return known;
      }
      if (found.size() >= MOST_NODES) {
        throw new TooLargeException();
      }
      found.add(value);
      return found.size() - 1;
    }

    Node nodeOf(@Nullable Object given) {
      if (given == null) {
        return scalar("null", "");
      } else if (HibernateValues.isUnfetched(given)) {
        return parent(Kind.OPAQUE, List.of());
      }
      Object value = HibernateValues.unwrap(given);
      if (value instanceof Map<?, ?> map) {
        // Each entry is copied, since some maps give one reused object for all of them.
        List<Map.Entry<?, ?>> entries = new ArrayList<>();
        map.forEach((key, item) -> entries.add(new SimpleImmutableEntry<>(key, item)));
        return parent(Kind.MAP, entries);
      } else if (value instanceof Map.Entry<?, ?> entry) {
        return parent(Kind.WRAPPER, Arrays.asList(entry.getKey(), entry.getValue()));
      } else if (value instanceof Collection<?> items) {
        return parent(
            items instanceof List<?> || items instanceof Deque<?> ? Kind.LIST : Kind.SET, items);
      } else if (value instanceof Object[] items) {
        return parent(Kind.LIST, Arrays.asList(items));
      } else if (value instanceof Optional<?> optional) {
        return parent(Kind.WRAPPER, Collections.singletonList(optional.orElse(null)));
      } else if (value instanceof AtomicReference<?> reference) {
        return parent(Kind.WRAPPER, Collections.singletonList(reference.get()));
      }
      return scalarOrObject(value);
    }

    @SuppressWarnings("JavaUtilDate") // Applications cache them.
    private Node scalarOrObject(Object value) {
      Class<?> type = value.getClass();
      if (value instanceof Enum<?> constant) {
        return scalar(constant.getDeclaringClass().getName(), constant.name());
      } else if (value instanceof BigDecimal number) {
        return scalar("decimal", number.stripTrailingZeros().toString());
      } else if (value instanceof Date date) {
        return scalar("date", Long.toString(date.getTime()));
      } else if (value instanceof Calendar calendar) {
        return scalar("calendar", Long.toString(calendar.getTimeInMillis()));
      } else if (value instanceof ByteBuffer bytes) {
        return scalar(
            IntStream.range(0, bytes.limit()).mapToLong(bytes::get).reduce(0, ValueGraph::mix));
      } else if (type.isArray()) {
        return scalar(
            IntStream.range(0, Array.getLength(value))
                .mapToLong(i -> bitsOf(Array.get(value, i)))
                .reduce(hashOf(type.getName()), ValueGraph::mix));
      }
      List<Field> fields = FIELDS.get(type).orElse(null);
      if (fields != null) {
        return new Node(
            Kind.OBJECT,
            hashOf(type.getName()),
            fields.stream().mapToInt(f -> idOf(ReflectionUtils.getField(f, value))).toArray(),
            fields);
      }
      return Fields.overrides(type, "toString")
          ? scalar(type.getName(), value.toString())
          : parent(Kind.OPAQUE, List.of());
    }

    private static long bitsOf(Object primitive) {
      if (primitive instanceof Double number) {
        return Double.doubleToLongBits(number);
      }
      return primitive instanceof Long number ? number : primitive.hashCode();
    }

    private Node parent(Kind kind, Collection<?> children) {
      return new Node(
          kind,
          kind.name().hashCode(),
          children.stream().mapToInt(this::idOf).toArray(),
          List.of());
    }

    private static Node scalar(String type, String text) {
      return scalar(mix(hashOf(type), hashOf(text)));
    }

    private static Node scalar(long hash) {
      return new Node(Kind.SCALAR, hash, new int[0], List.of());
    }
  }
}
