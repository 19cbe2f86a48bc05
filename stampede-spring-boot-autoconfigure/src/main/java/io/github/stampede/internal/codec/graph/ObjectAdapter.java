package io.github.stampede.internal.codec.graph;

import static org.springframework.util.ReflectionUtils.getField;
import static org.springframework.util.ReflectionUtils.setField;

import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.Fields;
import io.github.stampede.internal.codec.type.HibernateValues;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.objenesis.instantiator.ObjectInstantiator;

/** An ordinary object: all of its fields, rebuilt without a constructor. */
final class ObjectAdapter implements TypeAdapter {
  private final Class<?> type;
  private final StoredField[] members;
  private final boolean mutable;
  private final boolean enhanced;
  private final ObjectInstantiator<?> allocator;
  private final Map<String, Field> constants = new TreeMap<>();

  ObjectAdapter(Class<?> type, List<Field> fields) {
    this.type = type;
    this.members = StoredField.of(fields.stream().filter(field -> !isLazyHash(field)).toList());
    this.mutable =
        Stream.of(members).anyMatch(member -> !Modifier.isFinal(member.field().getModifiers()));
    this.enhanced = HibernateValues.isEnhanced(type);
    this.allocator = Fields.allocator(type);
    // A copy of a singleton, such as a Kotlin object, would not be equal to it.
    if (!mutable && (fields.isEmpty() || !Fields.overrides(type, "equals", Object.class))) {
      for (Field field : type.getDeclaredFields()) {
        int modifiers = field.getModifiers();
        if (Modifier.isStatic(modifiers)
            && Modifier.isFinal(modifiers)
            && field.getType().isAssignableFrom(type)
            && field.trySetAccessible()) {
          constants.put(field.getName(), field);
        }
      }
    }
  }

  private static boolean isLazyHash(Field field) {
    int modifiers = field.getModifiers();
    return Modifier.isTransient(modifiers)
        && !Modifier.isFinal(modifiers)
        && Fields.holdsHash(field);
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public List<DeclaredType> parts(DeclaredType self) {
    return StoredField.types(members, self);
  }

  @Override
  public boolean mutable() {
    return mutable;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    for (Field constant : constants.values()) {
      if (getField(constant, null) == value) {
        out.constant(constant.getName());
        return;
      }
    }
    for (int i = 0; i < members.length; i++) {
      StoredField member = members[i];
      DeclaredPosition position = parts[i];
      if (enhanced) {
        HibernateValues.requireLoaded(value, member.field().getName());
      }
      if (Modifier.isTransient(member.field().getModifiers())) {
        out.writeTransient(member, value, position);
      } else {
        member.write(out, value, position);
      }
    }
  }

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    String name = constants.isEmpty() ? null : in.constant();
    if (name != null) {
      Field constant = Objects.requireNonNull(constants.get(name));
      return Objects.requireNonNull(type.cast(getField(constant, null)));
    }
    Object value = in.publish(allocator.newInstance());
    for (int i = 0; i < members.length; i++) {
      setField(members[i].field(), value, in.read(members[i].leaf(), parts[i]));
    }
    return value;
  }
}
