package io.github.stampede.internal.manager;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.codec.Compression;
import io.github.stampede.internal.codec.jackson.JacksonSerializers;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.PropertySettings;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.util.ClassUtils;

/**
 * What a manager takes from the application around it.
 *
 * @param classLoader finds the application's classes, also those that DevTools reloads
 */
record HostContext(
    @Nullable BeanFactory beans,
    ClassLoader classLoader,
    List<String> packages,
    PropertySettings properties,
    List<ManagerExtension> extensions) {

  /** The beans are null for a manager outside any application. */
  static HostContext of(@Nullable ConfigurableListableBeanFactory beans) {
    ClassLoader usual = Objects.requireNonNull(ClassUtils.getDefaultClassLoader());
    if (beans == null) {
      return new HostContext(null, usual, List.of(), PropertySettings.NONE, List.of());
    }
    return new HostContext(
        beans,
        Objects.requireNonNullElse(beans.getBeanClassLoader(), usual),
        AutoConfigurationPackages.has(beans) ? AutoConfigurationPackages.get(beans) : List.of(),
        beans.getBeanProvider(PropertySettings.class).getIfAvailable(() -> readProperties(beans)),
        beans.getBeanProvider(ManagerExtension.class).orderedStream().toList());
  }

  /** A manager of the application's own keeps its key prefix while the starter is turned off. */
  private static PropertySettings readProperties(BeanFactory beans) {
    ConfigurableEnvironment environment =
        beans.getBeanProvider(ConfigurableEnvironment.class).getIfUnique();
    return environment == null ? PropertySettings.NONE : PropertySettings.read(environment);
  }

  Codecs codecs(Layer settings) {
    List<String> trusted =
        Stream.concat(packages.stream(), settings.get(ManagerSettings.TRUSTED_PACKAGES).stream())
            .toList();
    Compression compression = settings.get(ManagerSettings.COMPRESSION);
    if (!compression.isAvailable(classLoader)) {
      throw new InvalidSettingsException(
          "stampede.compression is zstd, but zstd-jni is missing or its native library cannot be loaded.",
          "Add the dependency com.github.luben:zstd-jni, or choose lz4 or deflate.");
    }
    Codecs codecs =
        Codecs.json(classLoader, trusted, settings.get(ManagerSettings.MAX_VALUE_SIZE).toBytes())
            .usingMapperOf(beans)
            .writing(compression);
    boolean drop =
        settings.get(ManagerSettings.TRANSIENT_FIELDS) == ManagerSettings.TransientFields.DROP;
    return withSerializer(drop ? codecs.droppingTransientFields() : codecs, settings);
  }

  private Codecs withSerializer(Codecs json, Layer settings) {
    Object serializer = settings.get(ManagerSettings.SERIALIZER);
    if (serializer instanceof RedisSerializer<?> given) {
      return json.writing(given);
    }
    String name = serializer.toString();
    String property = settings.source(ManagerSettings.SERIALIZER);
    if (name.equalsIgnoreCase("json")) {
      return json;
    } else if (name.equalsIgnoreCase("jdk")) {
      return json.writingJdk();
    } else if (beans != null
        && beans.containsBean(name)
        && beans.getBean(name) instanceof RedisSerializer<?> bean) {
      return json.writing(bean);
    } else if (!name.equalsIgnoreCase("jackson")) {
      throw new InvalidSettingsException(
          "The value '%s' of '%s' names no RedisSerializer bean.".formatted(name, property),
          "Set '%s' to %s.".formatted(property, ManagerSettings.SERIALIZER.rule().expected()));
    } else if (!JacksonSerializers.isAvailable()) {
      throw new InvalidSettingsException(
          "'%s' asks for Jackson, which is not on the class path.".formatted(property),
          "Add spring-boot-starter-json, or remove the property.");
    }
    return json.writingJackson();
  }
}
