package io.github.stampede.internal.codec.type;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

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
}
