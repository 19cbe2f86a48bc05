package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.util.TestPropertyValues;

class BuildTimeSettingsTest {
  /** As under AOT, the setting appears only after the conditions have chosen the beans. */
  @ParameterizedTest
  @ValueSource(strings = {"stampede.enabled=false", "stampede.layout=spring"})
  void aSwitchThatTheBuildDidNotSeeIsRefused(String setting) {
    Contexts.inMemory()
        .withSystemProperties("spring.aot.enabled=true")
        .withInitializer(
            context ->
                context.addBeanFactoryPostProcessor(
                    beans -> TestPropertyValues.of(setting).applyTo(context.getEnvironment())))
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .hasMessageContainingAll(setting, "AOT processing"));
  }
}
