package io.github.stampede.autoconfigure;

import io.github.stampede.internal.observe.HealthReport;
import io.github.stampede.internal.observe.ManagerMonitor;
import org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The health indicator, against the API of Boot 3. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass({HealthIndicator.class, ConditionalOnEnabledHealthIndicator.class})
class Boot3Health {
  @Bean
  @ConditionalOnEnabledHealthIndicator("stampede")
  @ConditionalOnMissingBean(name = "stampedeHealthIndicator")
  HealthIndicator stampedeHealthIndicator(ManagerMonitor monitor) {
    return () -> {
      HealthReport report = HealthReport.of(monitor);
      return Health.status(report.status()).withDetails(report.details()).build();
    };
  }
}
