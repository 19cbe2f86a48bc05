package io.github.stampede.autoconfigure;

import io.github.stampede.internal.observe.ManagerMonitor;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.observe.endpoint.KeyPrivacy;
import io.github.stampede.internal.observe.endpoint.StampedeEndpoint;
import io.github.stampede.internal.warm.Warmers;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.endpoint.Sanitizer;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/**
 * Adds meters and observations where the application has their registries, and the {@code stampede}
 * endpoint and health indicator where it has Actuator. The caches work without any of it.
 */
@AutoConfiguration(after = StampedeAutoConfiguration.class)
@Import({Boot3Health.class, Boot4Health.class})
@Conditional(OnEnabled.class)
public final class StampedeObservabilityAutoConfiguration {
  StampedeObservabilityAutoConfiguration() {}

  @Bean
  ManagerMonitor stampedeMonitor(
      ObjectProvider<MeterRegistry> meters, ObjectProvider<ObservationRegistry> observations) {
    return new ManagerMonitor(meters, observations);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
  @EnableConfigurationProperties(EndpointProperties.class)
  static class WithActuator {
    @Bean
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
    StampedeEndpoint stampedeEndpoint(
        ManagerMonitor monitor,
        ListableBeanFactory beans,
        ObjectProvider<Warmers> warmers,
        EndpointProperties properties,
        ObjectProvider<SanitizingFunction> sanitizers) {
      Sanitizer sanitizer = new Sanitizer(sanitizers.orderedStream().toList());
      return new StampedeEndpoint(
          monitor,
          new Protections(beans),
          warmers.getIfAvailable(() -> new Warmers(null)),
          new KeyPrivacy(properties.showKeys(), properties.roles(), sanitizer));
    }
  }
}
