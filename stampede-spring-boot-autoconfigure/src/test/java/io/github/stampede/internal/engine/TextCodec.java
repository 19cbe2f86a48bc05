package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import java.nio.charset.StandardCharsets;

/**
 * Stores text, or a mutable {@link StringBuilder}, behind a byte that stands for a class's version.
 *
 * @param version only the same version can read a payload
 */
record TextCodec(int shape, char version) implements Codec {
  static final TextCodec TEXT = new TextCodec(1, 'a');

  static StringBuilder mutable(String text) {
    return new StringBuilder(text);
  }

  @Override
  public Encoded encode(Object value) {
    if (!(value instanceof CharSequence)) {
      throw new UnstorableException(value.getClass(), "Only text can be stored");
    }
    String kind = value instanceof String ? "s" : "b";
    return new Encoded(
        (version + kind + value).getBytes(StandardCharsets.UTF_8), value instanceof String);
  }

  @Override
  public Decoded decode(byte[] bytes, int offset, int length) {
    String text = new String(bytes, offset, length, StandardCharsets.UTF_8);
    if (text.charAt(0) != version) {
      throw new UnreadableException("another version");
    }
    return text.charAt(1) == 's'
        ? new Decoded(text.substring(2), true)
        : new Decoded(mutable(text.substring(2)), false);
  }
}
