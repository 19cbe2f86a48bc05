package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.json.TokenReader;
import io.github.stampede.internal.codec.graph.json.TokenWriter;

/**
 * The adapter of a value with no parts and no identity. In a field of its exact type it has no tag.
 */
interface LeafAdapter extends TypeAdapter {
  void write(TokenWriter json, Object value);

  Object read(TokenReader json);

  @Override
  default boolean mutable() {
    return false;
  }

  @Override
  default void write(GraphWriter out, Object value, DeclaredPosition[] parts) {
    write(out.json(), value);
  }

  @Override
  default Object read(GraphReader in, DeclaredPosition[] parts) {
    return read(in.json());
  }
}
