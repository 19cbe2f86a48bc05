package io.github.stampede.testbed;

import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;

/** Redis in Docker. Only this class links to Testcontainers, which removes it when the JVM ends. */
final class ContainerRedis implements RedisNode {
  private static final int PORT = 6379;

  private final GenericContainer<?> container = new GenericContainer<>("redis:7.4-alpine");

  ContainerRedis() {
    container.addExposedPort(PORT);
    container.setWaitStrategy(Wait.forLogMessage(".*Ready to accept connections.*", 1));
    container.start();
  }

  static boolean dockerRuns() {
    return DockerClientFactory.instance().isDockerAvailable();
  }

  @Override
  public String host() {
    return container.getHost();
  }

  @Override
  public int port() {
    return container.getMappedPort(PORT);
  }
}
