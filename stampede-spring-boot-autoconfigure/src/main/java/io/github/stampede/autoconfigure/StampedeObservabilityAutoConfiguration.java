package io.github.stampede.autoconfigure;

import io.github.stampede.internal.observe.ManagerMonitor;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.observe.endpoint.KeyPrivacy;
import io.github.stampede.internal.observe.endpoint.StampedeEndpoint;
import io.github.stampede.internal.warm.Warmers;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.endpoint.Sanitizer;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.util.ClassUtils;

/**
 * Adds meters and observations where the application has their registries, and the {@code stampede}
 * endpoint and health indicator where it has Actuator. The caches work without any of it.
 */
@AutoConfiguration(after = StampedeAutoConfiguration.class)
@Import({Boot3Health.class, Boot4Health.class})
@Conditional(OnSwitch.Enabled.class)
public final class StampedeObservabilityAutoConfiguration {
  StampedeObservabilityAutoConfiguration() {}

  @Bean
  ManagerMonitor stampedeMonitor(
      ObjectProvider<MeterRegistry> meters, ObjectProvider<ObservationRegistry> observations) {
    return new ManagerMonitor(meters, observations);
  }

  @Bean
  UnusedRedisHealth stampedeUnusedRedisHealth(ConfigurableApplicationContext context) {
    return new UnusedRedisHealth(context);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
  @EnableConfigurationProperties(EndpointProperties.class)
  static class WithActuator {
    @Bean
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
    StampedeEndpoint stampedeEndpoint(
        ManagerMonitor monitor,
        ApplicationContext context,
        ObjectProvider<Warmers> warmers,
        EndpointProperties properties,
        ObjectProvider<SanitizingFunction> sanitizers) {
      Sanitizer sanitizer = new Sanitizer(sanitizers.orderedStream().toList());
      return new StampedeEndpoint(
          monitor,
          new Protections(context),
          warmers.getIfAvailable(() -> new Warmers(null)),
          new KeyPrivacy(properties.showKeys(), properties.roles(), sanitizer),
          new KeyPrivacy(properties.showValues(), properties.roles(), sanitizer),
          mustRefuseActions(context));
    }

    /** Before 3.4, Boot ignores an endpoint's default access and would allow every action. */
    private static boolean mustRefuseActions(ApplicationContext context) {
      return !ClassUtils.isPresent(
              "org.springframework.boot.actuate.endpoint.Access", context.getClassLoader())
          && !"unrestricted"
              .equalsIgnoreCase(
                  context.getEnvironment().getProperty("management.endpoint.stampede.access"));
    }
  }
}
