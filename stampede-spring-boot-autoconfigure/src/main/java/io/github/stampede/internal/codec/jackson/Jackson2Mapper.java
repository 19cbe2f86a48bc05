package io.github.stampede.internal.codec.jackson;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import java.io.IOException;
import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;

/** A copy of the application's Jackson 2 mapper, without default typing. */
final class Jackson2Mapper implements JacksonMapper {
  private final ObjectMapper mapper;

  private Jackson2Mapper(ObjectMapper original, ClassLoader namedClasses) {
    mapper = original.copy().deactivateDefaultTyping();
    mapper.setTypeFactory(mapper.getTypeFactory().withClassLoader(namedClasses));
  }

  static @Nullable JacksonMapper ofBean(BeanFactory beans, ClassLoader namedClasses) {
    ObjectMapper bean = beans.getBeanProvider(ObjectMapper.class).getIfUnique();
    return bean != null && JsonFactory.FORMAT_NAME_JSON.equals(bean.getFactory().getFormatName())
        ? new Jackson2Mapper(bean, namedClasses)
        : null;
  }

  /** Configured as Boot's is. */
  static JacksonMapper standard(ClassLoader namedClasses) {
    return new Jackson2Mapper(
        new ObjectMapper()
            .findAndRegisterModules()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .disable(
                SerializationFeature.WRITE_DATES_AS_TIMESTAMPS,
                SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS),
        namedClasses);
  }

  @Override
  public byte[] write(Object value, Type type) throws IOException {
    return mapper.writerFor(mapper.constructType(type)).writeValueAsBytes(value);
  }

  @Override
  public @Nullable Object read(byte[] bytes, int offset, int length, Type type) throws IOException {
    return mapper.readValue(bytes, offset, length, mapper.constructType(type));
  }
}
