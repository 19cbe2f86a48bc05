package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.actuate.context.properties.ConfigurationPropertiesReportEndpoint;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.context.ConfigurationPropertiesAutoConfiguration;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class ConfigPropsTest {
  @Test
  void actuatorShowsTheSettingsWithWhatEachCacheInherits() {
    Map<String, Object> variables =
        Map.of("STAMPEDE", "1", "STAMPEDE_CACHES_APP_USERS_NULL_TTL", "3s");
    Contexts.inMemory()
        .withConfiguration(AutoConfigurations.of(ConfigurationPropertiesAutoConfiguration.class))
        .withInitializer(
            context ->
                context
                    .getEnvironment()
                    .getPropertySources()
                    .addFirst(
                        new SystemEnvironmentPropertySource("test-systemEnvironment", variables)))
        .withPropertyValues(
            "stampede.defaults.ttl=10m",
            "stampede.caches.products.local.enabled=auto",
            "stampede.max-value-size=15kb")
        .withBean(
            ConfigurationPropertiesReportEndpoint.class,
            () -> new ConfigurationPropertiesReportEndpoint(List.of(), Show.ALWAYS))
        .run(
            context -> {
              JsonNode shown =
                  new ObjectMapper()
                      .valueToTree(
                          context
                              .getBean(ConfigurationPropertiesReportEndpoint.class)
                              .configurationPropertiesWithPrefix("stampede"))
                      .findPath("stampedeProperties")
                      .path("properties");
              assertThat(
                      Stream.of(
                              "/store",
                              "/maxValueSize",
                              "/redis/timeout",
                              "/caches/products/ttl",
                              "/caches/products/local/enabled",
                              "/caches/appusers/nullTtl")
                          .map(path -> shown.at(path).asText()))
                  .containsExactly("MEMORY", "15360B", "PT0.5S", "PT10M", "auto", "PT3S");
            });
  }
}
