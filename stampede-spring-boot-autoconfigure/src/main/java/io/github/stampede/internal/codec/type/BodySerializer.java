package io.github.stampede.internal.codec.type;

import io.github.stampede.internal.core.Codec;

/** One serializer's way from values of a declared type to the body of a payload, and back. */
public interface BodySerializer {
  /** How deep the objects of a value may be nested. */
  int MAX_DEPTH = 256;

  /** Returns a body that has been seen to read back, or throws {@link EncodingException}. */
  Codec.Encoded write(Object value);

  /** Returns a value of the declared type, or throws. */
  Codec.Decoded read(byte[] bytes, int offset, int length);
}
