package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A private Redis server on loopback, without persistence, that a test may freeze or kill. */
public final class RedisProcess implements RedisNode, AutoCloseable {
  private static final String CONFIG =
      """
      bind %s
      port %d
      save ""
      repl-diskless-sync-delay 0
      repl-ping-replica-period 1
      """;
  private static final Pattern READY =
      Pattern.compile("Ready to accept connections|Sentinel ID is");
  private static final int PORT_ATTEMPTS = 5;

  private final int port;
  private final Path directory;
  private final List<String> command = new ArrayList<>();
  private volatile GuardedProcess process;
  private volatile boolean frozen;
  private boolean closed;

  private RedisProcess(Path binary, String config, List<String> arguments) throws IOException {
    port = Loopback.claimPort();
    directory = Files.createTempDirectory("stampede-redis");
    Path file = directory.resolve("redis.conf");
    Files.writeString(file, CONFIG.formatted(Loopback.HOST, port) + config);
    command.addAll(List.of(binary.toString(), file.toString()));
    command.addAll(arguments);
    // Readiness is read from the log: a reply on the port could come from whoever bound it first.
    command.addAll(List.of("--loglevel", "notice"));
    process = new GuardedProcess(command, directory, logFile());
  }

  /**
   * Starts a server and waits until it accepts connections.
   *
   * @param extraArgs as on the command line, such as {@code "--maxmemory", "2mb"}. After {@code
   *     --requirepass}, this object's own calls authenticate.
   */
  public static RedisProcess start(String... extraArgs) {
    return start(ServerBinary.path(), "", List.of(extraArgs));
  }

  static RedisProcess start(Path binary, String config, List<String> arguments) {
    for (int attempt = 1; ; attempt++) {
      RedisProcess server;
      try {
        server = new RedisProcess(binary, config, arguments);
      } catch (IOException e) {
        throw new UncheckedIOException("Cannot run " + binary, e);
      }
      try {
        server.awaitReady();
        return server;
      } catch (RuntimeException e) {
        boolean portTaken = server.log().contains("already in use");
        server.close();
        if (!portTaken || attempt == PORT_ATTEMPTS) {
          throw e;
        }
      }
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

  /** Returns the process id, which changes with each restart. */
  public long pid() {
    return process.pid();
  }

  /** Returns whether the server is alive and not frozen. */
  public boolean isResponsive() {
    return process.isAlive() && !frozen;
  }

  @Override
  public RespConnection connect() {
    RespConnection connection = RespConnection.open(host(), port);
    int option = command.lastIndexOf("--requirepass");
    try {
      if (option >= 0) {
        connection.call("AUTH", command.get(option + 1));
      }
      return connection;
    } catch (RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  /** Stops the process. Connections stay open, and what they send runs after {@link #thaw()}. */
  public synchronized void freeze() {
    process.signal("STOP");
    frozen = true;
  }

  /** Lets a frozen server go on. */
  public synchronized void thaw() {
    process.signal("CONT");
    frozen = false;
  }

  /** Kills the process without warning and waits until it is gone. */
  public synchronized void kill() {
    process.kill();
    frozen = false;
  }

  /** Kills the server if it runs, and starts it again on the same port with no data. */
  public synchronized void restart() {
    if (closed) {
      throw new IllegalStateException("This server was closed. Start another.");
    }
    kill();
    try {
      // Replication leaves a snapshot behind even when saving is off.
      Files.deleteIfExists(directory.resolve("dump.rdb"));
      process = new GuardedProcess(command, directory, logFile());
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot restart Redis on port " + port, e);
    }
    awaitReady();
  }

  /** Returns what the server has logged since it last started. */
  public String log() {
    try {
      return new String(Files.readAllBytes(logFile()), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  boolean isPrimary() {
    return "master".equals(replication().get("role"));
  }

  /** Returns whether this is a replica of {@code primary} that has finished its first sync. */
  boolean follows(RedisNode primary) {
    Map<String, String> replication = replication();
    return "up".equals(replication.get("master_link_status"))
        && String.valueOf(primary.port()).equals(replication.get("master_port"));
  }

  /** Is empty for a server in no role: dead, frozen, or dropping its clients to change roles. */
  private Map<String, String> replication() {
    try {
      return isResponsive() ? info("replication") : Map.of();
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof EOFException || e.getCause() instanceof SocketException) {
        return Map.of();
      }
      throw e;
    }
  }

  private void awaitReady() {
    Poll.until("Redis to start", () -> !process.isAlive() || READY.matcher(log()).find());
    if (!process.isAlive()) {
      throw new IllegalStateException("Redis did not start: " + command + "\n" + log());
    }
  }

  private Path logFile() {
    return directory.resolve("redis.log");
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    kill();
    Loopback.release(port);
    try (Stream<Path> files = Files.walk(directory)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot remove " + directory, e);
    }
  }

  @Override
  public String toString() {
    return "Redis at " + address();
  }
}
