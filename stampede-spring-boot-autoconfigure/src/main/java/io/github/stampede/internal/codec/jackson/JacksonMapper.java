package io.github.stampede.internal.codec.jackson;

import java.io.IOException;
import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** What is needed of a mapper, from either generation of Jackson. */
interface JacksonMapper {
  byte[] write(Object value, Type type) throws IOException;

  @Nullable Object read(byte[] bytes, int offset, int length, Type type) throws IOException;
}
