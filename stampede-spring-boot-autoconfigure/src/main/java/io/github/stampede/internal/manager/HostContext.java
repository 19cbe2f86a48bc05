package io.github.stampede.internal.manager;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.PropertySettings;
import java.util.List;
import java.util.Locale;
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

  static HostContext none() {
    return new HostContext(
        null,
        Objects.requireNonNull(ClassUtils.getDefaultClassLoader()),
        List.of(),
        PropertySettings.NONE,
        List.of());
  }

  static HostContext of(ConfigurableListableBeanFactory beans) {
    return new HostContext(
        beans,
        Objects.requireNonNullElse(beans.getBeanClassLoader(), none().classLoader()),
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
    Codecs codecs = serializing(settings).writing(settings.get(ManagerSettings.COMPRESSION));
    return settings.get(ManagerSettings.TRANSIENT_FIELDS) == ManagerSettings.TransientFields.DROP
        ? codecs.droppingTransientFields()
        : codecs;
  }

  private Codecs serializing(Layer settings) {
    long maxSize = settings.get(ManagerSettings.MAX_VALUE_SIZE).toBytes();
    List<String> trusted =
        Stream.concat(packages.stream(), settings.get(ManagerSettings.TRUSTED_PACKAGES).stream())
            .toList();
    Object serializer = settings.get(ManagerSettings.SERIALIZER);
    if (serializer instanceof RedisSerializer<?> given) {
      return Codecs.of(given, maxSize);
    }
    return switch (serializer.toString().toLowerCase(Locale.ROOT)) {
      case "json" -> Codecs.json(classLoader, trusted, maxSize);
      case "jdk" -> Codecs.jdk(classLoader, trusted, maxSize);
      default ->
          Codecs.of(
              serializerBean(serializer.toString(), settings.source(ManagerSettings.SERIALIZER)),
              maxSize);
    };
  }

  private RedisSerializer<?> serializerBean(String name, String property) {
    if (beans != null
        && beans.containsBean(name)
        && beans.getBean(name) instanceof RedisSerializer<?> serializer) {
      return serializer;
    }
    throw new InvalidSettingsException(
        "The value '%s' of '%s' names no RedisSerializer bean.".formatted(name, property),
        "Set '%s' to %s.".formatted(property, ManagerSettings.SERIALIZER.rule().expected()));
  }
}
