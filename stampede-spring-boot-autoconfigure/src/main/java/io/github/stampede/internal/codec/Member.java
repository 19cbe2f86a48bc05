package io.github.stampede.internal.codec;

import java.lang.reflect.Field;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A field, with the leaf form that its type fixes, if it fixes one. */
record Member(Field field, @Nullable Leaf leaf) {
  static Member[] of(List<Field> fields) {
    return fields.stream()
        .map(field -> new Member(field, Forms.exactLeaf(field.getType())))
        .toArray(Member[]::new);
  }

  static List<DeclaredType> types(Member[] members, DeclaredType owner) {
    return Stream.of(members).map(member -> owner.typeOf(member.field)).toList();
  }

  void write(GraphWriter out, Object owner, Slot slot) {
    try {
      out.write(Fields.get(field, owner), leaf, slot);
    } catch (Refusal refusal) {
      throw refusal.within("." + field.getName());
    }
  }
}
