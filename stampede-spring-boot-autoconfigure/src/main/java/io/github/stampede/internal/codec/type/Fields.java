package io.github.stampede.internal.codec.type;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.objenesis.ObjenesisStd;
import org.springframework.objenesis.instantiator.ObjectInstantiator;
import org.springframework.util.ClassUtils;

/**
 * Finds the fields that hold an object's state, in an order that is the same on every JVM. In
 * reflection's own order, {@code StoredFormatTest} fails.
 */
public final class Fields {
  private static final ObjenesisStd OBJENESIS = new ObjenesisStd(/* useCache= */ false);

  private static final ClassValue<Optional<List<Field>>> FIELDS = Classes.perClass(Fields::find);

  private Fields() {}

  public static boolean belongsToJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }

  /** One class's own fields: a record's in the order of its components, any other's by name. */
  public static List<Field> declaredBy(Class<?> type) {
    Comparator<Field> order = Comparator.comparing(Field::getName);
    if (type.isRecord()) {
      List<String> names =
          Stream.of(type.getRecordComponents()).map(RecordComponent::getName).toList();
      order = Comparator.comparing(field -> names.indexOf(field.getName()));
    }
    return Stream.of(type.getDeclaredFields())
        .filter(
            field ->
                !Modifier.isStatic(field.getModifiers())
                    && !field.getName().startsWith("$$_hibernate_"))
        .sorted(order)
        .toList();
  }

  /**
   * All fields, the superclass's first, made accessible. Null for a class of the JDK, or if some
   * state is out of reach.
   */
  public static @Nullable List<Field> of(Class<?> type) {
    return belongsToJdk(type) ? null : FIELDS.get(type).orElse(null);
  }

  private static Optional<List<Field>> find(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      List<Field> own = declaredBy(level);
      // The JDK counts as closed even under --add-opens, or two nodes could disagree on an adapter.
      if (!belongsToJdk(level) && own.stream().allMatch(Field::trySetAccessible)) {
        fields.addAll(0, own);
      } else if (!own.isEmpty() && !isSkeleton(level)) {
        return Optional.empty();
      }
    }
    return Optional.of(List.copyOf(fields));
  }

  /** The few fields of these base classes only cache views and count modifications. */
  private static boolean isSkeleton(Class<?> type) {
    return type == AbstractMap.class || type == AbstractList.class;
  }

  /** Whether a field holds a hash code, which may rest on identity hashes of this JVM. */
  public static boolean holdsHash(Field field) {
    return (field.getType() == int.class || field.getType() == Integer.class)
        && Set.of(
                "hash",
                "hashcode",
                "_hash",
                "_hashcode",
                "cachedhash",
                "cachedhashcode",
                "$hashcodecache")
            .contains(field.getName().toLowerCase(Locale.ROOT));
  }

  public static boolean overrides(Class<?> type, String method, Class<?>... parameters) {
    return ClassUtils.getMethod(type, method, parameters).getDeclaringClass() != Object.class;
  }

  /** Makes instances without running a constructor. */
  public static ObjectInstantiator<?> allocator(Class<?> type) {
    return OBJENESIS.getInstantiatorOf(type);
  }

  /** What a field holds when nothing was put there. */
  public static @Nullable Object blank(Field field) {
    return Array.get(Array.newInstance(field.getType(), 1), 0);
  }
}
