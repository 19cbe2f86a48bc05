package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.nio.ByteBuffer;

/** Values are the ids of the loads and puts that made them. */
public record IdCodec(int shape) implements Codec {

  /** The id that a record's draft ends with. */
  public static long idIn(byte[] draft) {
    return ByteBuffer.wrap(draft).getLong(draft.length - Long.BYTES);
  }

  @Override
  public Encoded encode(Object value) {
    return new Encoded(ByteBuffer.allocate(Long.BYTES).putLong((Long) value).array(), true);
  }

  @Override
  public Decoded decode(byte[] bytes, int offset, int length) {
    if (length != Long.BYTES) {
      throw new UnreadableException("An id has eight bytes");
    }
    return new Decoded(ByteBuffer.wrap(bytes).getLong(offset), true);
  }
}
