package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** The starter says that it is on, and can be turned off. */
@ExtendWith(OutputCaptureExtension.class)
class SwitchTest {
  @Configuration(proxyBeanMethods = false)
  @EnableCaching
  static class OwnCaching {}

  private final ApplicationContextRunner without =
      new ApplicationContextRunner()
          .withConfiguration(AutoConfigurations.of(CacheAutoConfiguration.class));
  private final ApplicationContextRunner with =
      without.withConfiguration(
          AutoConfigurations.of(
              StampedeAutoConfiguration.class,
              StampedeManyKeysAutoConfiguration.class,
              StampedeObservabilityAutoConfiguration.class));

  @Test
  void oneLineSaysThatItTurnedCachingOn(CapturedOutput output) {
    Contexts.inMemory().run(context -> assertThat(context).hasNotFailed());
    assertThat(output.getOut().lines().filter(line -> line.contains("Stampede is on")))
        .singleElement()
        .asString()
        .contains("INFO", "replaces no provider", "turned caching on", "stampede.enabled=false");
  }

  @Test
  void theLineNamesTheProviderThatBootWouldHaveChosen(CapturedOutput output) {
    ApplicationContextRunner caching = Contexts.inMemory().withUserConfiguration(OwnCaching.class);
    caching.run(context -> assertThat(output).contains("replaces Boot's Caffeine cache manager"));
    caching
        .withBean(LettuceConnectionFactory.class)
        .run(context -> assertThat(output).contains("replaces Boot's Redis cache manager"));
    assertThat(output).contains("already on").doesNotContain("turned caching on");
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "off"})
  void turnedOffItAddsNoBeanAndChecksNoProperty(String word) {
    ApplicationContextRunner off =
        with.withPropertyValues("stampede.enabled=" + word, "stampede.defaults.jitter=7");
    assertThat(beansOf(off)).isEqualTo(beansOf(without));
    assertThat(beansOf(off.withUserConfiguration(OwnCaching.class)))
        .isEqualTo(beansOf(without.withUserConfiguration(OwnCaching.class)));
  }

  @Test
  void aVariableTurnsItOffToo() {
    assertThat(beansOf(withVariables(with, Map.of("STAMPEDE_ENABLED", "false"))))
        .isEqualTo(beansOf(without));
  }

  @Test
  void turnedOffAManagerOfTheApplicationsOwnKeepsItsProperties() {
    with.withPropertyValues("stampede.enabled=false", "stampede.only-caches=products")
        .withBean(
            StampedeCacheManager.class, () -> StampedeCacheManager.builder().inMemory().build())
        .run(
            context ->
                assertThat(context.getBean(CacheManager.class).getCacheNames())
                    .containsExactly("products"));
  }

  @Test
  void aWordThatIsNeitherTrueNorFalseStopsTheStart() {
    with.withPropertyValues("stampede.enabled=never", "stampede.store=memory")
        .run(
            context ->
                assertThat(context).getFailure().hasStackTraceContaining("'stampede.enabled'"));
  }

  @Test
  void aVariableThatMeansNothingIsReportedWithoutItsValue(CapturedOutput output) {
    withVariables(
            with,
            Map.of(
                "STAMPEDE_DISABLED",
                "s3cret",
                "STAMPEDE_PORT",
                "tcp://10.0.0.1:80",
                "STAMPEDE_STORE",
                "memory"))
        .run(context -> assertThat(context).hasSingleBean(StampedeCacheManager.class));
    assertThat(output.getOut().lines().filter(line -> line.contains("STAMPEDE_")))
        .singleElement()
        .asString()
        .contains("WARN", "STAMPEDE_DISABLED", "STAMPEDE_PORT")
        .doesNotContain("s3cret", "STAMPEDE_STORE");
  }

  private static ApplicationContextRunner withVariables(
      ApplicationContextRunner runner, Map<String, Object> variables) {
    return runner.withInitializer(
        context ->
            context
                .getEnvironment()
                .getPropertySources()
                .replace(
                    "systemEnvironment",
                    new SystemEnvironmentPropertySource("systemEnvironment", variables)));
  }

  private static Set<String> beansOf(ApplicationContextRunner runner) {
    Set<String> names = new TreeSet<>();
    runner.run(context -> names.addAll(List.of(context.getBeanDefinitionNames())));
    return names;
  }
}
