package com.example.shop.aot;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.shop.RunningShop;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.ConfigurationClassPostProcessor;

class AotTest extends RunningShop {
  /** Generated code registers the beans, so nothing is left to read configuration classes. */
  @Test
  void theContextComesFromGeneratedCode(@Autowired ApplicationContext context) {
    assertThat(context.getBeanNamesForType(ConfigurationClassPostProcessor.class)).isEmpty();
  }
}
