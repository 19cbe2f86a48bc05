package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedeWarmer;
import io.github.stampede.internal.warm.Warmers;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Lazy;

/** Puts {@link StampedeWarmer} and {@link StampedeExistingKeys} beans to work. */
@AutoConfiguration(after = StampedeAutoConfiguration.class)
@Conditional(OnSwitch.Enabled.class)
public final class StampedeManyKeysAutoConfiguration {
  StampedeManyKeysAutoConfiguration() {}

  @Bean
  Warmers stampedeWarmers(ConfigurableListableBeanFactory beans) {
    return new Warmers(beans.getBeanClassLoader());
  }

  @Bean
  @Lazy(false)
  KeySources stampedeKeySources(ApplicationContext context, Warmers warmers) {
    return new KeySources(context, warmers);
  }
}
