package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.nio.ByteBuffer;

/** Values are the ids of the loads and puts that made them. */
public record IdCodec(int shape) implements Codec {

  static byte[] bytesOf(long id) {
    return ByteBuffer.allocate(Long.BYTES).putLong(id).array();
  }

  @Override
  public Encoded encode(Object value) {
    return new Encoded(bytesOf((Long) value), true);
  }

  @Override
  public Decoded decode(byte[] bytes, int offset, int length) {
    if (length != Long.BYTES) {
      throw new UnreadableException("An id has eight bytes");
    }
    return new Decoded(ByteBuffer.wrap(bytes).getLong(offset), true);
  }
}
