package io.github.stampede.internal.codec;

import io.github.stampede.internal.codec.graph.TypeAdapters;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.TypeCheck;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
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
    if (copy == null || family(copy) != family(value) || !fits(copy)) {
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

  /** Most serializers pick their own class for a collection, and their users know it. */
  private static Class<?> family(Object value) {
    return Stream.<Class<?>>of(List.class, Set.class, Map.class, Collection.class)
        .filter(family -> family.isInstance(value))
        .findFirst()
        .orElse(value.getClass());
  }
}
