package io.github.stampede.internal.spring;

import java.util.UUID;

/** The two applications that a test compares: plain Spring on Redis, and the same with Stampede. */
enum Setup {
  PLAIN_SPRING,
  WITH_STARTER;

  Node.Plan running(Class<?>... beans) {
    Node.Plan plan = Node.running(beans);
    return this == WITH_STARTER
        ? plan
        : plan.withoutStarter()
            .with("spring.cache.type=redis", "spring.cache.redis.key-prefix=" + UUID.randomUUID());
  }
}
