package io.github.stampede.internal.codec.type;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Helps with collections and maps whose own class cannot be stored. */
public final class Containers {
  private Containers() {}

  /** Copies a collection or map into the ordinary class that has the same order. */
  public static Object plainCopy(Object container) {
    if (container instanceof Map<?, ?> map) {
      return map instanceof SortedMap<?, ?> sorted
          ? new TreeMap<>(sorted)
          : new LinkedHashMap<>(map);
    }
    if (container instanceof Set<?> set) {
      return set instanceof SortedSet<?> sorted ? new TreeSet<>(sorted) : new LinkedHashSet<>(set);
    }
    return new ArrayList<>((Collection<?>) container);
  }

  /** The interface of a collection or map, whose class most serializers pick, or else the class. */
  public static Class<?> family(Object value) {
    return Stream.<Class<?>>of(List.class, Set.class, Map.class, Collection.class)
        .filter(family -> family.isInstance(value))
        .findFirst()
        .orElse(value.getClass());
  }
}
