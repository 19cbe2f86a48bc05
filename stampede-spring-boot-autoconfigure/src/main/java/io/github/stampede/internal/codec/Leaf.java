package io.github.stampede.internal.codec;

/**
 * The form of a value with no parts and no identity. In a field of its exact type it has no tag.
 */
interface Leaf extends Form {
  void write(TokenWriter json, Object value);

  Object read(TokenReader json);

  @Override
  default void write(GraphWriter out, Object value, Slot[] parts) {
    write(out.json(), value);
  }

  @Override
  default Object read(GraphReader in, Slot[] parts) {
    return read(in.json());
  }
}
