package io.github.stampede.internal.codec.jackson;

import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.DeclaredType;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/** The Jackson serializers of the types that this node has declared, and the mapper they share. */
public final class JacksonSerializers {
  private static final boolean JACKSON_2 = isPresent("com.fasterxml.jackson.databind.ObjectMapper");
  private static final boolean JACKSON_3 = isPresent("tools.jackson.databind.ObjectMapper");

  private final Map<String, DeclaredType> declared = new ConcurrentHashMap<>();
  private final Supplier<JacksonMapper> mapper;

  /** The mapper is sought on first use: most nodes need none, and its beans may use a cache. */
  public JacksonSerializers(ClassAllowList allowList, @Nullable BeanFactory beans) {
    mapper =
        SingletonSupplier.of(() -> findMapper(beans, new TrustedClassLoader(allowList)))::obtain;
  }

  public static boolean isAvailable() {
    return JACKSON_2 || JACKSON_3;
  }

  public BodySerializer forType(DeclaredType type) {
    if (!type.equals(DeclaredType.ANY)) {
      declared.put(type.toString(), type);
    }
    return new JacksonSerializer(type, type.toString(), mapper, declared);
  }

  private static JacksonMapper findMapper(@Nullable BeanFactory beans, ClassLoader namedClasses) {
    JacksonMapper own = null;
    if (beans != null && JACKSON_3) {
      own = Jackson3Mapper.ofBean(beans, namedClasses);
    }
    if (beans != null && JACKSON_2 && own == null) {
      own = Jackson2Mapper.ofBean(beans, namedClasses);
    }
    if (own != null) {
      return own;
    }
    return JACKSON_3
        ? Jackson3Mapper.standard(namedClasses)
        : Jackson2Mapper.standard(namedClasses);
  }

  private static boolean isPresent(String name) {
    return ClassUtils.isPresent(name, JacksonSerializers.class.getClassLoader());
  }
}
