package io.github.stampede.internal.key;

import static org.springframework.util.ReflectionUtils.getField;
import static org.springframework.util.ReflectionUtils.setField;

import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.Fields;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.objenesis.instantiator.ObjectInstantiator;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds what identifies a key object. A record is its components. Another class says so through
 * {@code equals} or {@code toString}: a field counts if blanking it in a copy changes either. So
 * bookkeeping, such as a cached text or an entity's lazy collections, stays out of the key.
 */
final class KeyClass {
  private static final Pattern IDENTITY_HASH =
      Pattern.compile("[\\w$;\\]]@[0-9a-f]{5,8}(?![\\w.-])|\\$\\$Lambda");

  private static final ClassValue<KeyClass> CLASSES = Classes.perClass(KeyClass::new);

  /** A field, and what it holds when nothing was put there. */
  private record Part(Field field, @Nullable Object blank) {}

  private final Class<?> type;
  private final boolean hasEquals;
  private final boolean hasToString;
  private final boolean generatedEquals;
  private final List<Part> parts;
  private final @Nullable ObjectInstantiator<?> allocator;

  private KeyClass(Class<?> type) {
    this.type = type;
    this.hasEquals = Fields.overrides(type, "equals", Object.class);
    this.hasToString = Fields.overrides(type, "toString");
    this.generatedEquals =
        type.isRecord()
            && Modifier.isFinal(ClassUtils.getMethod(type, "equals", Object.class).getModifiers());
    if (Classes.isGenerated(type)) {
      throw KeyText.unstable(type, "it is a lambda or a proxy");
    }
    if (!hasEquals && (!hasToString || Fields.belongsToJdk(type))) {
      throw KeyText.unstable(
          type, "it has no equals method, so nothing says which instances are the same key");
    }
    List<Field> fields = Fields.of(type);
    this.allocator = fields == null ? null : Fields.allocator(type);
    this.parts =
        fields == null
            ? List.of()
            : fields.stream().map(field -> new Part(field, Fields.blank(field))).toList();
  }

  static KeyClass of(Class<?> type) {
    return CLASSES.get(type);
  }

  boolean hasFields() {
    return allocator != null;
  }

  /** Blank fields are left out, so a version that adds an unset field still has the same keys. */
  KeyFields identifyingFields(Object key) {
    Object copy = type.isRecord() ? null : copy(key);
    if (copy != null && !hasEquals && !same(key, copy)) {
      throw KeyText.unstable(
          type, "it has no equals method, and its toString differs between copies");
    }
    Map<Field, Object> identifying = new LinkedHashMap<>();
    List<Part> blanked = new ArrayList<>();
    for (Part part : parts) {
      Object value = getField(part.field(), key);
      if (value == null || value.equals(part.blank())) {
        blanked.add(part);
      } else if (copy == null || matters(part, key, copy, blanked)) {
        identifying.put(part.field(), value);
      }
    }
    return new KeyFields(
        key, this, identifying, (field, value) -> copyWith(key, blanked, field, value));
  }

  /** A record's own equals compares its components exactly. The compiler makes it final. */
  boolean hasGeneratedEquals() {
    return generatedEquals;
  }

  @Nullable String tryToString(Object key) {
    try {
      return hasToString ? key.toString() : null;
    } catch (RuntimeException | StackOverflowError e) {
      return null;
    }
  }

  /** Whether toString may stand in for the fields. A record's merely repeats its components. */
  boolean printsStably(Object key) {
    String text = type.isRecord() ? null : tryToString(key);
    return text != null && !IDENTITY_HASH.matcher(text).find();
  }

  String printed(Object key) {
    if (!printsStably(key)) {
      throw KeyText.unstable(type, "it hides its fields and has no stable toString");
    }
    return key.toString();
  }

  private boolean matters(Part part, Object key, Object copy, List<Part> blanked) {
    Object value = getField(part.field(), key);
    if (Fields.holdsHash(part.field())
        && Objects.equals(value, key.hashCode())
        && hasOtherState(part, key)) {
      return false;
    }
    // All of them again: the last probe may have refilled a cached text, which would mask this one.
    blanked.add(part);
    blanked.forEach(each -> setField(each.field(), copy, each.blank()));
    if (same(key, copy)) {
      return false;
    }
    blanked.remove(part);
    setField(part.field(), copy, value);
    return true;
  }

  /** A hash that is all that an object holds is data, not a summary of other fields. */
  private boolean hasOtherState(Part hash, Object key) {
    return parts.stream()
        .anyMatch(
            part ->
                !part.equals(hash) && !Objects.equals(part.blank(), getField(part.field(), key)));
  }

  boolean same(Object key, Object copy) {
    try {
      return (!hasEquals || key.equals(copy))
          && (!hasToString || key.toString().equals(copy.toString()));
    } catch (RuntimeException | StackOverflowError neededTheField) {
      return false;
    }
  }

  private Object copy(Object key) {
    Object copy = Objects.requireNonNull(allocator).newInstance();
    for (Part part : parts) {
      setField(part.field(), copy, getField(part.field(), key));
    }
    return copy;
  }

  private Object copyWith(Object key, List<Part> blanked, Field changed, @Nullable Object value) {
    if (type.isRecord()) {
      Class<?>[] types =
          parts.stream().map(part -> part.field().getType()).toArray(Class<?>[]::new);
      Object[] components =
          parts.stream()
              .map(part -> part.field().equals(changed) ? value : getField(part.field(), key))
              .toArray();
      try {
        return ReflectionUtils.accessibleConstructor(type, types).newInstance(components);
      } catch (ReflectiveOperationException e) {
        throw new IllegalArgumentException(e);
      }
    }
    Object copy = copy(key);
    blanked.forEach(part -> setField(part.field(), copy, part.blank()));
    setField(changed, copy, value);
    return copy;
  }
}
