package io.github.stampede.internal.observe;

import io.github.stampede.autoconfigure.StampedeObservabilityAutoConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** Applications that have none of Actuator's auto-configurations. */
final class Applications {
  private Applications() {}

  static ApplicationContextRunner observed(ApplicationContextRunner starter) {
    return starter.withConfiguration(
        AutoConfigurations.of(StampedeObservabilityAutoConfiguration.class));
  }

  static ApplicationContextRunner metered(ApplicationContextRunner starter) {
    return observed(starter).withBean(MeterRegistry.class, SimpleMeterRegistry::new);
  }
}
