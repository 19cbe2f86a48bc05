package io.github.stampede.internal.codec;

import io.github.stampede.internal.codec.graph.TypeAdapters;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.Containers;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.TypeCheck;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.util.Arrays;
import java.util.Objects;
import org.springframework.data.redis.serializer.RedisSerializer;

/** Values by the application's own serializer, which answers for what it loads. */
record CustomSerializer(RedisSerializer<?> serializer, DeclaredType type)
    implements BodySerializer {
  @Override
  @SuppressWarnings("unchecked") // A serializer that cannot take the value throws.
  public Codec.Encoded write(Object value) {
    byte[] body =
        Objects.requireNonNullElse(
            ((RedisSerializer<Object>) serializer).serialize(value), new byte[0]);
    Object copy = serializer.deserialize(body);
    if (copy == null || Containers.family(copy) != Containers.family(value) || !fits(copy)) {
      throw EncodingException.of(
          value.getClass(),
          "comes back from "
              + serializer.getClass().getName()
              + " as another type. Have it store type information, or set stampede.serializer=json.");
    }
    return new Codec.Encoded(body, TypeAdapters.isImmutableLeaf(value));
  }

  @Override
  public Codec.Decoded read(byte[] bytes, int offset, int length) {
    Object value = serializer.deserialize(Arrays.copyOfRange(bytes, offset, offset + length));
    if (value == null || !fits(value)) {
      throw new UnreadableException("The serializer did not return a " + type);
    }
    return new Codec.Decoded(value, TypeAdapters.isImmutableLeaf(value));
  }

  private boolean fits(Object value) {
    try {
      new TypeCheck().require(value, type);
      return true;
    } catch (EncodingException wrongType) {
      return false;
    }
  }
}
