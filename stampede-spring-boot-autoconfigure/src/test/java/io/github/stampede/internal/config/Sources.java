package io.github.stampede.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Policy;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.SystemEnvironmentPropertySourceEnvironmentPostProcessor;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

/** An environment that holds only what a test adds. Earlier sources take precedence. */
final class Sources {
  private final ConfigurableEnvironment environment = new AbstractEnvironment() {};

  static Sources of(String... properties) {
    return new Sources().properties(properties);
  }

  Sources properties(String... lines) {
    return add(
        new MapPropertySource("source " + environment.getPropertySources().size(), pairs(lines)));
  }

  Sources variables(String... lines) {
    return add(new SystemEnvironmentPropertySource("systemEnvironment", pairs(lines)));
  }

  Sources withEnvironmentPrefix(String prefix) {
    SpringApplication application = new SpringApplication();
    application.setEnvironmentPrefix(prefix);
    new SystemEnvironmentPropertySourceEnvironmentPostProcessor()
        .postProcessEnvironment(environment, application);
    return this;
  }

  /** Puts first the view of all sources that every Boot application has. */
  Sources attached() {
    ConfigurationPropertySources.attach(environment);
    return this;
  }

  Sources systemProperties(String... lines) {
    return add(new MapPropertySource("systemProperties", pairs(lines)));
  }

  Sources yaml(String text) {
    try {
      new YamlPropertySourceLoader()
          .load("application.yml", new ByteArrayResource(text.getBytes(UTF_8), "application.yml"))
          .forEach(this::add);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Sources add(PropertySource<?> source) {
    environment.getPropertySources().addLast(source);
    return this;
  }

  Settings read() {
    return new Settings(PropertySettings.read(environment), new CodeSettings(), new CodeSettings());
  }

  Policy policy(String cache) {
    return read().cache(cache).policy().build();
  }

  private static Map<String, Object> pairs(String... lines) {
    Map<String, Object> pairs = new LinkedHashMap<>();
    for (String line : lines) {
      pairs.put(line.substring(0, line.indexOf('=')), line.substring(line.indexOf('=') + 1));
    }
    return pairs;
  }
}
