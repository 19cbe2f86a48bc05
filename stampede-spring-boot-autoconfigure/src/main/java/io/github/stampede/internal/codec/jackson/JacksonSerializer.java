package io.github.stampede.internal.codec.jackson;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.codec.graph.TypeAdapters;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.TypeCheck;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * Values as {@code {"type":"com.acme.Product","value":{"id":1}}}. JSON of one class often fits
 * another, so the body names its declared type. That name is only looked up among the types that
 * the application has declared, and never reaches a class loader.
 */
record JacksonSerializer(
    DeclaredType type,
    String typeName,
    Supplier<JacksonMapper> mapper,
    Map<String, DeclaredType> declared)
    implements BodySerializer {
  private static final String BEFORE_TYPE = "{\"type\":\"";
  private static final String AFTER_TYPE = "\",\"value\":";

  @Override
  public Codec.Encoded write(Object value) {
    byte[] json;
    Object copy;
    try {
      json = mapper.get().write(value, type.toJavaType());
      copy =
          Objects.requireNonNull(
              mapper.get().read(json, 0, json.length, type.toJavaType()), "It is read as null");
    } catch (IOException | RuntimeException | NoClassDefFoundError e) {
      throw new EncodingException(
          null,
          "Jackson cannot write it and read it back ("
              + e
              + "). Change the class or the mapper, or set stampede.serializer=json.");
    }
    new SameClassCheck().require(value, copy);
    byte[] head = head(typeName);
    byte[] body =
        ByteBuffer.allocate(head.length + json.length + 1)
            .put(head)
            .put(json)
            .put((byte) '}')
            .array();
    return new Codec.Encoded(body, TypeAdapters.isImmutableLeaf(value));
  }

  @Override
  public Codec.Decoded read(byte[] bytes, int offset, int length) {
    String name = typeNameIn(bytes, offset, length);
    DeclaredType stored =
        name.equals(typeName) && !type.equals(DeclaredType.ANY) ? type : declared.get(name);
    if (stored == null) {
      throw new UnreadableException("The value is of a type that this node has not declared");
    }
    int head = head(name).length;
    try {
      Object value =
          Objects.requireNonNull(
              mapper.get().read(bytes, offset + head, length - head - 1, stored.toJavaType()));
      if (!stored.equals(type)) {
        new TypeCheck().require(value, type);
      }
      return new Codec.Decoded(value, TypeAdapters.isImmutableLeaf(value));
    } catch (IOException e) {
      throw new UnreadableException("Jackson cannot read the value: " + e.getClass().getName());
    }
  }

  private static byte[] head(String typeName) {
    return (BEFORE_TYPE + typeName + AFTER_TYPE).getBytes(UTF_8);
  }

  private static String typeNameIn(byte[] bytes, int offset, int length) {
    int start = offset + BEFORE_TYPE.length();
    for (int end = start; end < offset + length; end++) {
      if (bytes[end] == '"') {
        return new String(bytes, start, end - start, UTF_8);
      }
    }
    throw new UnreadableException("The value names no type");
  }
}
