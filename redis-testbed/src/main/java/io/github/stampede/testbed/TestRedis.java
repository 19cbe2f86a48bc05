package io.github.stampede.testbed;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one Redis that all tests of a JVM share. Tests keep apart by key prefix, and take a {@link
 * RedisProcess} of their own to flush, reconfigure or break a server, or to count its commands.
 */
public final class TestRedis implements RedisNode {
  private static @Nullable TestRedis shared;

  private final RedisNode server;

  private TestRedis(RedisNode server) {
    this.server = server;
  }

  /**
   * Returns the shared server, which starts on first use and ends with the JVM. It is the binary
   * that {@code STAMPEDE_REDIS_SERVER} names, else a container where Docker runs, else {@code
   * redis-server} from the PATH, else the embedded one.
   */
  public static synchronized TestRedis shared() {
    if (shared == null) {
      shared = new TestRedis(prefersContainer() ? new ContainerRedis() : RedisProcess.start());
    }
    return shared;
  }

  private static boolean prefersContainer() {
    return ServerBinary.forced().isEmpty()
        && hasTestcontainers()
        && hasSignOfDocker()
        && ContainerRedis.dockerRuns();
  }

  private static boolean hasTestcontainers() {
    return TestRedis.class.getResource("/org/testcontainers/DockerClientFactory.class") != null;
  }

  /** Testcontainers is slow and loud in finding that there is no Docker, so look first. */
  private static boolean hasSignOfDocker() {
    String home = System.getProperty("user.home");
    return System.getenv("DOCKER_HOST") != null
        || Stream.of(
                Path.of("/var/run/docker.sock"),
                Path.of(System.getenv().getOrDefault("XDG_RUNTIME_DIR", "/run"), "docker.sock"),
                Path.of(home, ".docker", "run", "docker.sock"),
                Path.of(home, ".docker", "desktop", "docker.sock"),
                Path.of(home, ".testcontainers.properties"))
            .anyMatch(Files::exists);
  }

  @Override
  public String host() {
    return server.host();
  }

  @Override
  public int port() {
    return server.port();
  }
}
