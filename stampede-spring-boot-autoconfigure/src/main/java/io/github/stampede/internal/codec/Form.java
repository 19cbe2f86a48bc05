package io.github.stampede.internal.codec;

import java.util.List;

/**
 * How the instances of one class are written after their tag. A form never depends on the declared
 * type, which is why any codec can try any payload: declared types only check what is read.
 */
interface Form {
  Class<?> type();

  /** The declared types of the parts, given the type of the whole. */
  default List<DeclaredType> parts(DeclaredType self) {
    return List.of();
  }

  /** Whether an instance can change, leaving its parts aside. */
  boolean mutable();

  void write(GraphWriter out, Object value, Slot[] parts);

  Object read(GraphReader in, Slot[] parts);
}
