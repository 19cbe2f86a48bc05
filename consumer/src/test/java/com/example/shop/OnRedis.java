package com.example.shop;

import io.github.stampede.testbed.TestRedis;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** Points a test's context at a real Redis. */
public abstract class OnRedis {
  @DynamicPropertySource
  static void redis(DynamicPropertyRegistry properties) {
    properties.add("spring.data.redis.host", TestRedis.shared()::host);
    properties.add("spring.data.redis.port", TestRedis.shared()::port);
  }
}
