package io.github.stampede.internal.codec.graph;

import static org.springframework.util.ReflectionUtils.getField;

import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import java.lang.reflect.Field;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A field, with the leaf adapter that its type fixes, if it fixes one. */
record StoredField(Field field, @Nullable LeafAdapter leaf) {
  static StoredField[] of(List<Field> fields) {
    return fields.stream()
        .map(field -> new StoredField(field, TypeAdapters.exactLeaf(field.getType())))
        .toArray(StoredField[]::new);
  }

  static List<DeclaredType> types(StoredField[] members, DeclaredType owner) {
    return Stream.of(members).map(member -> owner.typeOf(member.field)).toList();
  }

  void write(GraphWriter out, Object owner, DeclaredPosition position) {
    try {
      out.write(getField(field, owner), leaf, position);
    } catch (EncodingException failure) {
      throw failure.within("." + field.getName());
    }
  }
}
