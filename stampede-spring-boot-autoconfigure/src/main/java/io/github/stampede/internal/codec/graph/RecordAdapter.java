package io.github.stampede.internal.codec.graph;

import static org.springframework.util.ReflectionUtils.getField;

import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** A record: its components in order, rebuilt by the canonical constructor. */
final class RecordAdapter implements TypeAdapter {
  private final Class<?> type;
  private final StoredField[] members;
  private final Constructor<?> constructor;

  RecordAdapter(Class<?> type, List<Field> fields) {
    this.type = type;
    this.members = StoredField.of(fields);
    try {
      Class<?>[] parameters = fields.stream().map(Field::getType).toArray(Class<?>[]::new);
      this.constructor = ReflectionUtils.accessibleConstructor(type, parameters);
    } catch (NoSuchMethodException e) {
      throw EncodingException.failed(e);
    }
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
    return false;
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    for (int i = 0; i < members.length; i++) {
      members[i].write(out, value, parts[i]);
    }
  }

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    @Nullable Object[] components = new Object[members.length];
    for (int i = 0; i < members.length; i++) {
      components[i] = in.read(members[i].leaf(), parts[i]);
    }
    Object record = construct(components);
    if (in.isRoundTripCheck()) {
      requireKept(record, components);
    }
    return record;
  }

  private Object construct(@Nullable Object[] components) {
    try {
      return constructor.newInstance(components);
    } catch (ReflectiveOperationException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      if (cause instanceof VirtualMachineError fatal) {
        throw fatal;
      }
      throw EncodingException.of(
          type,
          "has a constructor that rejects its own components with "
              + cause.getClass().getName()
              + ". Let it accept them.");
    }
  }

  private void requireKept(Object record, @Nullable Object[] components) {
    for (int i = 0; i < members.length; i++) {
      if (!Objects.deepEquals(components[i], getField(members[i].field(), record))) {
        throw EncodingException.of(
            type,
            "has a constructor that changes '"
                + members[i].field().getName()
                + "' each time it runs. Move that step to a factory method.");
      }
    }
  }

  /** Catches a constructor that copied a collection while a cycle had left it incomplete. */
  boolean sameCollections(Object original, Object copy) {
    for (StoredField member : members) {
      Field field = member.field();
      if (member.leaf() == null
          && !RoundTripCheck.sameSize(getField(field, original), getField(field, copy))) {
        return false;
      }
    }
    return true;
  }
}
