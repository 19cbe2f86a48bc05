package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;

/**
 * Reads a value as a type if it can, and otherwise as what it is. So a value of the wrong type is
 * seen, where a typed codec alone would call it a miss.
 */
record PreferredType(Codec typed, Codec untyped) implements Codec {
  @Override
  public int shape() {
    return UNTYPED;
  }

  @Override
  public Encoded encode(Object value) {
    return untyped.encode(value);
  }

  @Override
  public Decoded decode(byte[] bytes, int offset, int length) {
    try {
      return typed.decode(bytes, offset, length);
    } catch (UnreadableException anotherType) {
      return untyped.decode(bytes, offset, length);
    }
  }
}
