package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.DeclaredType;
import java.util.List;

/**
 * How the instances of one class are written after their tag. An adapter never depends on the
 * declared type, which is why any codec can try any payload: declared types only check what is
 * read.
 */
interface TypeAdapter {
  Class<?> type();

  /** The declared types of the parts, given the type of the whole. */
  default List<DeclaredType> parts(DeclaredType self) {
    return List.of();
  }

  /** Whether an instance can change, leaving its parts aside. */
  default boolean mutable() {
    return true;
  }

  void write(GraphWriter out, Object value, DeclaredPosition[] parts);

  Object read(GraphReader in, DeclaredPosition[] parts);
}
