package io.github.stampede.internal.behind;

import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.audit.SameValue;
import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.spring.cache.CacheMapping;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** Turns keys and values of the types that a writer declares into stored puts, and back. */
final class PutCodec<K, V> {
  private final String cache;
  private final Class<?> keyClass;
  private final Class<?> valueClass;
  private final Codec keys;
  private final Codec values;

  /** Keeps every field of a value. Null if {@link #values} does. */
  private final @Nullable Codec exactValues;

  PutCodec(StampedeWriter<K, V> writer, Codecs codecs, CacheMapping mapping) {
    ResolvableType valueType = ResolvableType.forType(writer.valueType());
    this.cache = writer.cacheName();
    this.keyClass = ClassUtils.resolvePrimitiveIfNecessary(writer.keyType());
    this.valueClass = valueType.toClass();
    // The application's own serializer may know only its values.
    this.keys = codecs.writingJson().forType(ResolvableType.forClass(keyClass));
    this.values = mapping.codecFor(valueType);
    this.exactValues = codecs.writesJson() ? null : codecs.writingJson().forType(valueType);
  }

  /**
   * Encodes a put.
   *
   * @throws IllegalArgumentException if the writer could not be given it
   */
  StoredPut encode(@Nullable String tenant, TypedKey typedKey, Object key, @Nullable Object value) {
    return new StoredPut(
        tenant,
        typedKey.key().text(),
        typedKey.tags(),
        encode("key", keyClass, keys, key),
        value == null ? null : encodeValue(value));
  }

  /**
   * The application's serializer may leave a field out, as {@code @JsonIgnore} asks, and the writer
   * would then erase its column. Only such a value is stored as JSON instead, since that serializer
   * may be able to read its values into a later version of their class.
   */
  private byte[] encodeValue(Object value) {
    byte[] bytes = encode("value", valueClass, values, value);
    return exactValues == null || SameValue.inEveryField(value, decode(values, bytes))
        ? bytes
        : encode("value", valueClass, exactValues, value);
  }

  private byte[] encode(String part, Class<?> declared, Codec codec, Object given) {
    if (!declared.isInstance(given)) {
      throw new IllegalArgumentException(
          "Cache '%s' was given a %s as a %s, but its StampedeWriter takes %s. Put that type."
              .formatted(cache, given.getClass().getTypeName(), part, declared.getTypeName()));
    }
    try {
      return codec.encode(given).bytes();
    } catch (UnstorableException reason) {
      throw new IllegalArgumentException(
          "Cache '%s' cannot write this %s behind. %s".formatted(cache, part, reason.getMessage()),
          reason);
    }
  }

  /**
   * Decodes a put for the writer.
   *
   * @throws UnreadableException if it does not fit the writer's types
   */
  @SuppressWarnings("unchecked") // The codecs have checked the types.
  StampedeWriter.Change<K, V> change(StoredPut put, long version) {
    return new StampedeWriter.Change<>((K) key(put), (V) value(put, values), version, put.tenant());
  }

  /** The codec of the writer's values. */
  Codec values() {
    return values;
  }

  Object key(StoredPut put) {
    return decode(keys, put.key());
  }

  /**
   * Decodes a put's value.
   *
   * @throws UnreadableException if it does not fit the reader's type
   */
  static @Nullable Object value(StoredPut put, Codec reader) {
    byte[] value = put.value();
    return value == null ? null : decode(reader, value);
  }

  private static Object decode(Codec codec, byte[] bytes) {
    return codec.decode(bytes, 0, bytes.length).value();
  }
}
