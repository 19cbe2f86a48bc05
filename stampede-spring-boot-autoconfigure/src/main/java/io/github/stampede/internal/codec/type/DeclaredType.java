package io.github.stampede.internal.codec.type;

import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/**
 * A class with its type arguments; an array's one argument is its component. Wildcards and unknown
 * variables stand for their upper bounds. Unlike {@code ResolvableType}, it is equal however it was
 * obtained, and it can infer a subclass's arguments from those of its supertype.
 */
public record DeclaredType(Class<?> raw, List<DeclaredType> arguments) {
  public static final DeclaredType ANY = new DeclaredType(Object.class, List.of());

  /** Ends the expansion of recursive declarations such as {@code Node<List<T>> next}. */
  private static final int MAX_NESTING = 12;

  public static DeclaredType of(ResolvableType type) {
    return of(type, new ArrayList<>());
  }

  private static DeclaredType of(ResolvableType type, List<Type> enclosing) {
    Class<?> raw = type.toClass();
    boolean recursive =
        type.getType() instanceof TypeVariable<?> && enclosing.contains(type.getType());
    if (recursive || enclosing.size() >= MAX_NESTING) {
      return erased(raw);
    }
    enclosing.add(type.getType());
    List<ResolvableType> parts =
        raw.isArray() ? List.of(type.getComponentType()) : List.of(type.getGenerics());
    DeclaredType result = create(raw, parts.stream().map(part -> of(part, enclosing)).toList());
    enclosing.remove(enclosing.size() - 1);
    return result;
  }

  public static DeclaredType erased(Class<?> raw) {
    return create(raw, raw.isArray() ? List.of(erased(raw.getComponentType())) : List.of());
  }

  private static DeclaredType create(Class<?> raw, List<DeclaredType> arguments) {
    if (raw.isAnonymousClass() && Enum.class.isAssignableFrom(raw)) {
      return erased(raw.getSuperclass());
    }
    boolean informative =
        raw.isArray() || arguments.stream().anyMatch(argument -> !argument.equals(ANY));
    return new DeclaredType(
        ClassUtils.resolvePrimitiveIfNecessary(raw), informative ? arguments : List.of());
  }

  public DeclaredType argument(int index) {
    return index < arguments.size() ? arguments.get(index) : ANY;
  }

  /**
   * The same type for a library that takes Java's own. An array's component loses its arguments.
   */
  public Type toJavaType() {
    return raw.isArray() || arguments.isEmpty()
        ? raw
        : ResolvableType.forClassWithGenerics(
                raw,
                arguments.stream()
                    .map(each -> ResolvableType.forType(each.toJavaType()))
                    .toArray(ResolvableType[]::new))
            .getType();
  }

  /** The type of a field of this class or of a superclass. */
  public DeclaredType typeOf(Field field) {
    return as(field.getDeclaringClass()).resolve(field.getGenericType()).cutAt(MAX_NESTING);
  }

  /** This type seen as one of its supertypes. */
  public DeclaredType as(Class<?> supertype) {
    if (supertype == Object.class) {
      return ANY;
    }
    return raw == supertype ? this : resolve(stepTowards(raw, supertype)).as(supertype);
  }

  /** The type that an instance of {@code actual} must have here, or null if none can be here. */
  public @Nullable DeclaredType narrow(Class<?> actual) {
    if (actual == raw) {
      return this;
    }
    if (!raw.isAssignableFrom(actual)) {
      return null;
    }
    if (arguments.isEmpty()) {
      return erased(actual);
    }
    if (raw.isArray()) {
      DeclaredType component = argument(0).narrow(actual.getComponentType());
      return component == null ? null : create(actual, List.of(component));
    }
    Map<Type, DeclaredType> inferred = new HashMap<>();
    if (!unify(stepTowards(actual, raw), inferred)) {
      return null;
    }
    return create(
        actual,
        Stream.of(actual.getTypeParameters()).map(v -> inferred.getOrDefault(v, ANY)).toList());
  }

  /**
   * The classes that need no trust here, by name: this one and, if it is sealed, its subclasses.
   */
  public Map<String, Class<?>> declaredClasses() {
    if (raw.isArray()) {
      return argument(0).declaredClasses();
    }
    Map<String, Class<?>> classes = new HashMap<>();
    classes.put(raw.getName(), raw);
    if (raw.isSealed() && !raw.isEnum()) {
      for (Class<?> permitted : raw.getPermittedSubclasses()) {
        classes.putAll(erased(permitted).declaredClasses());
      }
    }
    return classes;
  }

  private boolean unify(Type type, Map<Type, DeclaredType> inferred) {
    if (type instanceof TypeVariable<?>) {
      inferred.merge(
          type, this, (first, second) -> first.raw.isAssignableFrom(second.raw) ? second : first);
      return true;
    }
    if (type instanceof WildcardType) {
      return true;
    }
    if (type instanceof GenericArrayType array && raw.isArray()) {
      return argument(0).unify(array.getGenericComponentType(), inferred);
    }
    DeclaredType narrowed = narrow(erasure(type));
    if (narrowed != null && type instanceof ParameterizedType parameterized) {
      Type[] given = parameterized.getActualTypeArguments();
      return IntStream.range(0, given.length)
          .allMatch(i -> narrowed.argument(i).unify(given[i], inferred));
    }
    return narrowed != null;
  }

  /** Resolves a type that is written inside this class. */
  private DeclaredType resolve(Type type) {
    if (type instanceof ParameterizedType parameterized) {
      return create(
          erasure(type),
          Stream.of(parameterized.getActualTypeArguments()).map(this::resolve).toList());
    }
    if (type instanceof GenericArrayType array) {
      return create(erasure(type), List.of(resolve(array.getGenericComponentType())));
    }
    if (type instanceof WildcardType wildcard) {
      return resolve(wildcard.getUpperBounds()[0]);
    }
    int index = Arrays.<Type>asList(raw.getTypeParameters()).indexOf(type);
    Class<?> bound = erasure(type);
    boolean unknown =
        index < 0 || (argument(index).raw != bound && argument(index).raw.isAssignableFrom(bound));
    return unknown ? erased(bound) : argument(index);
  }

  private DeclaredType cutAt(int nesting) {
    return nesting == 0
        ? erased(raw)
        : create(raw, arguments.stream().map(a -> a.cutAt(nesting - 1)).toList());
  }

  private static Type stepTowards(Class<?> from, Class<?> supertype) {
    for (Type candidate : from.getGenericInterfaces()) {
      if (supertype.isAssignableFrom(erasure(candidate))) {
        return candidate;
      }
    }
    return Objects.requireNonNull(from.getGenericSuperclass());
  }

  /** Takes no wildcard. {@code ResolvableType} would erase {@code T[]} to {@code Object}. */
  private static Class<?> erasure(Type type) {
    if (type instanceof ParameterizedType parameterized) {
      return (Class<?>) parameterized.getRawType();
    }
    if (type instanceof GenericArrayType array) {
      return erasure(array.getGenericComponentType()).arrayType();
    }
    return type instanceof TypeVariable<?> variable
        ? erasure(variable.getBounds()[0])
        : (Class<?>) type;
  }

  /** The full generic name. Shapes are hashes of it, so it never changes. */
  @Override
  public String toString() {
    if (raw.isArray()) {
      return raw.getComponentType().isPrimitive() ? raw.getTypeName() : argument(0) + "[]";
    }
    return arguments.isEmpty()
        ? raw.getName()
        : arguments.stream()
            .map(DeclaredType::toString)
            .collect(Collectors.joining(",", raw.getName() + "<", ">"));
  }
}
