package io.github.stampede.internal.codec.jackson;

import static org.springframework.util.ReflectionUtils.getField;

import io.github.stampede.internal.codec.type.Containers;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fields;
import io.github.stampede.internal.codec.type.HibernateValues;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Checks that each part of a value comes back from Jackson as the same class. Jackson may pick the
 * class of a collection, and may leave a part out, as {@code @JsonIgnore} asks.
 */
final class SameClassCheck {
  /** Puts equal elements of two sets at the same index. */
  private static final Comparator<Object> SET_ORDER =
      Comparator.comparing(
              (Object item) ->
                  HibernateValues.isUnfetched(item)
                      ? ""
                      : HibernateValues.unwrap(item).getClass().getName())
          .thenComparingInt(Object::hashCode);

  private final Set<Object> checkedCopies = Collections.newSetFromMap(new IdentityHashMap<>());

  void require(@Nullable Object given, @Nullable Object copy) {
    if (given == null || copy == null || HibernateValues.isUnfetched(given)) {
      return;
    }
    Object original = HibernateValues.unwrap(given);
    Class<?> family = Containers.family(original);
    if (family.isInterface() ? !family.isInstance(copy) : family != copy.getClass()) {
      throw EncodingException.of(
          original.getClass(),
          "comes back from Jackson as "
              + copy.getClass().getTypeName()
              + ". Declare its exact type, name the subclasses with @JsonTypeInfo, or set stampede.serializer=json.");
    }
    if (original instanceof Set<?> set) {
      requireEach(sorted(set), sorted((Set<?>) copy));
    } else if (original instanceof Collection<?> items) {
      requireEach(items, (Collection<?>) copy);
    } else if (original instanceof Object[] array) {
      requireEach(Arrays.asList(array), Arrays.asList((Object[]) copy));
    } else if (original instanceof Map<?, ?> map) {
      ((Map<?, ?>) copy).forEach((key, value) -> requireEntry(map, key, value));
    } else if (original instanceof Optional<?> optional) {
      require(optional.orElse(null), ((Optional<?>) copy).orElse(null));
    } else if (original instanceof AtomicReference<?> reference) {
      require(reference.get(), ((AtomicReference<?>) copy).get());
    } else if (original instanceof Map.Entry<?, ?> entry) {
      require(entry.getKey(), ((Map.Entry<?, ?>) copy).getKey());
      require(entry.getValue(), ((Map.Entry<?, ?>) copy).getValue());
    } else if (!Fields.belongsToJdk(family) && checkedCopies.add(copy)) {
      requireFields(original, copy);
    }
  }

  private void requireEach(Collection<?> originals, Collection<?> copies) {
    Iterator<?> original = originals.iterator();
    for (Iterator<?> copy = copies.iterator(); original.hasNext() && copy.hasNext(); ) {
      require(original.next(), copy.next());
    }
  }

  private void requireEntry(Map<?, ?> original, @Nullable Object key, @Nullable Object value) {
    if (!original.containsKey(key)) {
      throw EncodingException.of(
          original.getClass(),
          "comes back from Jackson with other keys. Declare their exact type, or set stampede.serializer=json.");
    }
    require(original.get(key), value);
  }

  private void requireFields(Object original, Object copy) {
    for (Field field :
        Objects.requireNonNullElse(Fields.of(original.getClass()), List.<Field>of())) {
      try {
        require(getField(field, original), getField(field, copy));
      } catch (EncodingException e) {
        throw e.within("." + field.getName());
      }
    }
  }

  private static List<?> sorted(Set<?> set) {
    return set.stream().filter(Objects::nonNull).sorted(SET_ORDER).toList();
  }
}
