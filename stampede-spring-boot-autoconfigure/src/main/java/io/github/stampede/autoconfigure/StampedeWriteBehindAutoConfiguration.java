package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.observe.endpoint.DeadLetterRoutes;
import io.github.stampede.internal.observe.endpoint.StampedeEndpoint;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

/** Puts {@link StampedeWriter} beans to work. */
@AutoConfiguration(
    after = {StampedeAutoConfiguration.class, StampedeObservabilityAutoConfiguration.class})
public final class StampedeWriteBehindAutoConfiguration {
  StampedeWriteBehindAutoConfiguration() {}

  @Bean
  @Lazy(false)
  @Conditional(OnSwitch.Enabled.class)
  WriterBeans stampedeWriterBeans(ApplicationContext context) {
    return new WriterBeans(context);
  }

  @Bean
  @Lazy(false)
  @ConditionalOnBean(StampedeWriter.class)
  @ConditionalOnMissingBean(WriterBeans.class)
  SmartInitializingSingleton stampedeUnusedWriters() {
    return () -> {
      throw new InvalidSettingsException(
          "The application has a StampedeWriter bean, but with stampede.enabled=false no put would reach it.",
          "To stop caching and keep writing, set stampede.defaults.enabled=false instead.");
    };
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
  static class WithEndpoint {
    @Bean
    @ConditionalOnBean({StampedeWriter.class, StampedeEndpoint.class})
    DeadLetterRoutes stampedeDeadLetterRoutes(StampedeEndpoint endpoint, WriterBeans writers) {
      return new DeadLetterRoutes(endpoint, writers::caches);
    }
  }
}
