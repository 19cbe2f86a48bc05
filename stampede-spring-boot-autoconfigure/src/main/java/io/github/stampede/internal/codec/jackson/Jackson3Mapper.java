package io.github.stampede.internal.codec.jackson;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.ObjectMapper;
import tools.jackson.databind.cfg.MapperBuilder;
import tools.jackson.databind.json.JsonMapper;

/** A copy of the application's Jackson 3 mapper, without default typing. */
final class Jackson3Mapper implements JacksonMapper {
  private final ObjectMapper mapper;

  private Jackson3Mapper(MapperBuilder<?, ?> builder, ClassLoader namedClasses) {
    mapper =
        builder
            .deactivateDefaultTyping()
            .typeFactory(builder.typeFactory().withClassLoader(namedClasses))
            .build();
  }

  static @Nullable JacksonMapper ofBean(BeanFactory beans, ClassLoader namedClasses) {
    ObjectMapper bean = beans.getBeanProvider(ObjectMapper.class).getIfUnique();
    return bean != null && bean.tokenStreamFactory() instanceof JsonFactory
        ? new Jackson3Mapper(bean.rebuild(), namedClasses)
        : null;
  }

  static JacksonMapper standard(ClassLoader namedClasses) {
    return new Jackson3Mapper(JsonMapper.builder().findAndAddModules(), namedClasses);
  }

  @Override
  public byte[] write(Object value, Type type) {
    return mapper.writerFor(mapper.constructType(type)).writeValueAsBytes(value);
  }

  @Override
  public @Nullable Object read(byte[] bytes, int offset, int length, Type type) {
    return mapper.readValue(bytes, offset, length, mapper.constructType(type));
  }
}
