package io.github.stampede.testbed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** A real twemproxy on loopback. It closes a connection that sends a command it does not know. */
public final class Twemproxy implements RedisNode, AutoCloseable {
  /** The environment variable that names the program, which Debian calls {@code nutcracker}. */
  public static final String VARIABLE = "TWEMPROXY_BINARY";

  private static final String CONFIG =
      """
      pool:
        listen: %s
        redis: true
        hash: murmur
        hash_tag: "{}"
        servers:
      """;

  private final int port = Loopback.claimPort();
  private final int statisticsPort = Loopback.claimPort();
  private final Path directory;
  private final GuardedProcess process;

  private Twemproxy(RedisNode... shards) throws IOException {
    String program = Objects.requireNonNull(System.getenv(VARIABLE), VARIABLE + " is not set");
    StringBuilder config = new StringBuilder(CONFIG.formatted(Loopback.HOST + ':' + port));
    for (RedisNode shard : shards) {
      config.append("    - ").append(shard.address()).append(":1\n");
    }
    directory = Files.createTempDirectory("stampede-twemproxy");
    Files.writeString(directory.resolve("pool.yml"), config);
    process =
        new GuardedProcess(
            List.of(
                program,
                "-c",
                "pool.yml",
                "-o",
                "log",
                "-a",
                Loopback.HOST,
                "-s",
                "" + statisticsPort),
            directory,
            directory.resolve("log"));
  }

  /** Starts a proxy that spreads keys over these servers, and waits until it listens. */
  public static Twemproxy start(RedisNode... shards) {
    try {
      Twemproxy proxy = new Twemproxy(shards);
      Poll.until("twemproxy to start", () -> !proxy.process.isAlive() || proxy.answers());
      if (!proxy.process.isAlive()) {
        String log = Files.readString(proxy.directory.resolve("log"));
        proxy.close();
        throw new IllegalStateException("twemproxy did not start: " + log);
      }
      return proxy;
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot run the program that " + VARIABLE + " names", e);
    }
  }

  private boolean answers() {
    try {
      return text("PING").equals("PONG");
    } catch (UncheckedIOException notYet) {
      return false;
    }
  }

  @Override
  public String host() {
    return Loopback.HOST;
  }

  @Override
  public int port() {
    return port;
  }

  @Override
  public void close() {
    process.kill();
    Loopback.release(port);
    Loopback.release(statisticsPort);
    for (String file : List.of("pool.yml", "log", "")) {
      directory.resolve(file).toFile().delete();
    }
  }
}
