package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fields;
import io.github.stampede.internal.core.UnreadableException;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Chooses the adapter of each class, once. */
public final class TypeAdapters {
  private static final Set<String> SERIALIZATION_HOOKS =
      Set.of("writeObject", "readObject", "writeReplace", "readResolve");
  private static final Pattern GUAVA_PLAIN =
      Pattern.compile("com\\.google\\.common\\.collect\\.Immutable(List|Set|Map)");
  private static final List<Class<?>> LIVE_TYPES =
      List.of(AutoCloseable.class, Iterator.class, Future.class, Thread.class, ClassLoader.class);

  private static final ClassValue<TypeAdapter> ADAPTERS = Classes.perClass(TypeAdapters::choose);

  private TypeAdapters() {}

  static TypeAdapter of(Class<?> type) {
    return ADAPTERS.get(type);
  }

  /** The adapter of a value. For two JDK classes, it depends on the instance as well. */
  public static TypeAdapter ofValue(Object value) {
    if (value.getClass() == BuiltInAdapters.STREAM_LIST.type() && toleratesNull((List<?>) value)) {
      return BuiltInAdapters.STREAM_LIST;
    }
    if (value instanceof EnumMap<?, ?> map && map.isEmpty()) {
      // Only its serialized form tells the type of its keys.
      return JdkStreamAdapter.INSTANCE;
    }
    return of(value.getClass());
  }

  /** The adapter of every value in a field of this type, if that is a single immutable leaf. */
  static @Nullable LeafAdapter exactLeaf(Class<?> fieldType) {
    TypeAdapter adapter =
        fieldType.isEnum()
            ? of(fieldType)
            : BuiltInAdapters.byClass(ClassUtils.resolvePrimitiveIfNecessary(fieldType));
    return adapter instanceof LeafAdapter leaf && !leaf.mutable() ? leaf : null;
  }

  public static boolean isImmutableLeaf(Object value) {
    return value instanceof Enum<?> || exactLeaf(value.getClass()) != null;
  }

  private static TypeAdapter choose(Class<?> type) {
    TypeAdapter builtIn = BuiltInAdapters.byClass(publicClass(type));
    if (builtIn != null) {
      return builtIn;
    }
    if (type.isArray()) {
      return new ArrayAdapter(type);
    }
    if (Enum.class.isAssignableFrom(type)) {
      return type.isEnum() ? new EnumAdapter(type) : of(type.getSuperclass());
    }
    if (Modifier.isAbstract(type.getModifiers())) {
      throw new UnreadableException(type.getName() + " is abstract in this version");
    }
    if (Classes.isGenerated(type)) {
      throw EncodingException.of(
          type, "is a lambda or a proxy. Use a named class or a record in its place.");
    }
    boolean serializable = Serializable.class.isAssignableFrom(type);
    if (!serializable && LIVE_TYPES.stream().anyMatch(live -> live.isAssignableFrom(type))) {
      throw EncodingException.of(
          type,
          "is a stream or another live resource. Return its contents, such as a list or a byte array.");
    }
    List<Field> fields = type == Object.class ? List.of() : Fields.of(type);
    if (serializable && (fields == null || type.isAnonymousClass() || definesOwnForm(type))) {
      return JdkStreamAdapter.INSTANCE;
    }
    if (type.isAnonymousClass()) {
      throw EncodingException.of(
          type, "is an anonymous class. Use a named class or a record in its place.");
    }
    if (fields == null) {
      throw EncodingException.of(
          type,
          "hides its fields and is not Serializable. Copy it into a plain collection or a record.");
    }
    return type.isRecord() ? new RecordAdapter(type, fields) : new ObjectAdapter(type, fields);
  }

  /** The class that users know, for families whose real classes are implementation details. */
  private static Class<?> publicClass(Class<?> type) {
    if (EnumSet.class.isAssignableFrom(type)) {
      return EnumSet.class;
    }
    Class<?> visible = type;
    while (!Modifier.isPublic(visible.getModifiers()) && visible.getSuperclass() != null) {
      visible = visible.getSuperclass();
    }
    return GUAVA_PLAIN.matcher(visible.getName()).matches() ? visible : type;
  }

  private static boolean definesOwnForm(Class<?> type) {
    return Externalizable.class.isAssignableFrom(type)
        || Stream.of(ReflectionUtils.getAllDeclaredMethods(type))
            .anyMatch(method -> SERIALIZATION_HOOKS.contains(method.getName()));
  }

  /** Only a list that refuses null is its own copy. Asking it for null would cost an exception. */
  @SuppressWarnings("ReferenceEquality")
  private static boolean toleratesNull(List<?> list) {
    return list.stream().anyMatch(Objects::isNull) || List.copyOf(list) != list;
  }
}
