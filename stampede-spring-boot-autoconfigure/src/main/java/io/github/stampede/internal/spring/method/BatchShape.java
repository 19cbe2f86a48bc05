package io.github.stampede.internal.spring.method;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/**
 * Where a batch method takes its ids, and what it gives for each.
 *
 * @param position that of the parameter with the ids
 */
public record BatchShape(int position, Class<?> container, ResolvableType valueType) {
  private static final Set<Class<?>> CONTAINERS =
      Set.of(Iterable.class, Collection.class, List.class, Set.class);

  /**
   * Reads a method's shape.
   *
   * @throws IllegalArgumentException if it is not that of a batch
   */
  public static BatchShape of(CachedMethod method) {
    ResolvableType result = method.valueType();
    if (!Map.class.isAssignableFrom(result.toClass())
        || !result.toClass().isAssignableFrom(LinkedHashMap.class)
        || method.returned().toClass() == Optional.class) {
      throw new IllegalArgumentException(
          "It must return a Map from id to value, or a CompletableFuture or Mono of one.");
    }
    Class<?> id = result.asMap().getGeneric(0).toClass();
    Method specific = method.signature().specific();
    List<Integer> positions = new ArrayList<>();
    for (int i = 0; i < specific.getParameterCount(); i++) {
      ResolvableType parameter =
          ResolvableType.forMethodParameter(specific, i, method.signature().targetClass());
      if (CONTAINERS.contains(parameter.toClass())
          && id.isAssignableFrom(parameter.getGeneric(0).toClass())) {
        positions.add(i);
      }
    }
    if (positions.size() != 1) {
      throw new IllegalArgumentException(
          "It must take exactly one Collection, List, Set or Iterable of %s, the type of its map's keys."
              .formatted(id.getSimpleName()));
    }
    ResolvableType value = result.asMap().getGeneric(1);
    return new BatchShape(
        positions.get(0),
        specific.getParameterTypes()[positions.get(0)],
        value.resolve() == null ? ResolvableType.forClass(Object.class) : value);
  }

  @Nullable Iterable<?> idsIn(Object[] arguments) {
    return (Iterable<?>) arguments[position];
  }

  /** The arguments for loading only some ids. */
  Object[] withIds(Object[] arguments, Collection<?> ids) {
    return with(
        arguments, container == Set.class ? new LinkedHashSet<>(ids) : new ArrayList<>(ids));
  }

  /** The arguments with something else in the place of the ids. */
  Object[] with(Object[] arguments, Object replacement) {
    Object[] changed = arguments.clone();
    changed[position] = replacement;
    return changed;
  }
}
